from django.urls import path

from reports import views

urlpatterns = [
    path("", views.board, name="filings"),
    path("packages/<int:pk>/", views.package, name="package"),
    path("attachments/<int:pk>/", views.attachment, name="attachment"),
    path("<str:code>/<slug:report>/<path:subject>/", views.filing, name="filing"),
]
