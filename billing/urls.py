from django.urls import path

from billing import use_page, views

urlpatterns = [
    path("use/<int:pk>/", use_page.use, name="use"),
    path("documents/", views.documents, name="documents"),
    path("documents/<int:pk>/", views.document, name="document"),
    path("documents/<int:pk>/pdf/", views.pdf, name="document_pdf"),
    path("documents/<int:pk>/lines/<int:position>/", views.explanation, name="explanation"),
    path(
        "documents/<int:pk>/lines/<int:position>/tables/<int:table>/", views.explanation_table, name="explanation_table"
    ),
]
