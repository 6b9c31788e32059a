from django.urls import include, path

from reports import clauses, views
from reports.audits import pages as audits

filings = [
    path("", views.board, name="filings"),
    path("packages/<int:pk>/", views.package, name="package"),
    path("attachments/<int:pk>/", views.attachment, name="attachment"),
    path("<str:code>/<slug:report>/<path:subject>/", views.filing, name="filing"),
]
urlpatterns = [
    path("filings/", include(filings)),
    path("audits/", audits.audits, name="audits"),
    path("audits/new/<slug:code>/", audits.new, name="new_audit"),
    path("audits/<int:pk>/", audits.audit, name="audit"),
    path("audits/<int:pk>/progress/", audits.progress, name="audit_progress"),
    path("clauses/", clauses.clause_map, name="clauses"),
]
