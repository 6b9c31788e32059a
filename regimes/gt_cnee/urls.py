from django.contrib import admin
from django.urls import path

from regimes.gt_cnee import present_prices, views
from regimes.gt_cnee.fel import pages as fel
from regimes.gt_cnee.third_parties import pages

app_name = "gt_cnee"
urlpatterns = [
    path("power-factor/", admin.site.admin_view(views.low_power_factors), name="power_factor"),
    path("prices/", admin.site.admin_view(present_prices.page), name="prices"),
    path("municipal-settlement/", admin.site.admin_view(pages.settlement), name="settlement"),
    path("inde/", admin.site.admin_view(pages.claim), name="inde"),
    path("fel/", fel.settings, name="fel"),
]
