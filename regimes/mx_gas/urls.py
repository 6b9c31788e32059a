from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path

from regime_kit.app import Document, download, find
from regimes.mx_gas import evidence
from regimes.mx_gas.transport import pages, system_pages


def estimate_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    if (estimated := evidence.estimate_behind(find(request, Document.objects.all(), pk=pk))) is None:
        raise Http404
    return download(evidence.file_of(estimated), f"expediente-{estimated.number}.zip", "application/zip")


app_name = "mx_gas"
urlpatterns = [
    path("estimates/<int:pk>/", estimate_file, name="estimate_file"),
    path("contracts/<int:pk>/", pages.month, name="transport"),
    path("nominations/<int:pk>/", pages.answer, name="answer"),
    path("transport/", system_pages.users, name="users"),
    path("capacity/", system_pages.available, name="capacity"),
    path("rationing/", system_pages.rationing, name="rationing"),
    path("rebate/", system_pages.yearly_rebate, name="rebate"),
]
