from django.contrib import admin
from django.urls import path

from regimes.gt_cnee import views

app_name = "gt_cnee"
urlpatterns = [path("power-factor/", admin.site.admin_view(views.low_power_factors), name="power_factor")]
