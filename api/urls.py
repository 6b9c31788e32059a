from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from api import pages
from api.endpoints import customers, documents, imports, payments, reports, runs, tariffs

router = SimpleRouter()
for prefix, endpoint in {
    "customers": customers.Customers,
    "contracts": customers.Contracts,
    "readings": customers.Readings,
    "tariffs": tariffs.Tariffs,
    "tariffs/parameters": tariffs.Parameters,
    "tariffs/charges": tariffs.Charges,
    "runs": runs.Runs,
    "documents": documents.Documents,
    "payments": payments.Payments,
    "reports/filings": reports.Filings,
    "reports/packages": reports.Packages,
    "imports": imports.Imports,
    "uploads": imports.Uploads,
    "templates": imports.Templates,
    "exports": reports.Exports,
    "public/utilities": tariffs.Publishers,
}.items():
    router.register(prefix, endpoint, basename=endpoint.__name__.lower())

urlpatterns = [
    path("v1/", include((router.urls, "api"))),
    path("schema/", SpectacularAPIView.as_view(), name="api_schema"),
    path("docs/", pages.docs, name="api_docs"),
    path("tokens/", pages.own_tokens, name="tokens"),
]
