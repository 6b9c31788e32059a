from django.urls import path

from regimes.co_creg import pages, public
from regimes.co_creg.costs import minimum, pages as costs

app_name = "co_creg"
urlpatterns = [
    path("costs/", costs.costs, name="costs"),
    path("costs/compute/", costs.compute, name="compute"),
    path("costs/publish/", costs.publish, name="publish"),
    path("costs/alpha/", costs.alpha, name="alpha"),
    path("costs/sheets/<int:pk>/", costs.batch_sheet, name="batch_sheet"),
    path("minimum/", minimum.minimum, name="minimum"),
    path("balance/", pages.balance, name="balance"),
    path("remuneration/", pages.remuneration, name="remuneration"),
    path("quality/", pages.indicators, name="quality"),
    path("public/<str:code>/sheet/", public.tariff_sheet, name="sheet"),
    path("public/<str:code>/costs/", public.history, name="history"),
    path("public/<str:code>/quality/", public.indicators, name="public_quality"),
]
