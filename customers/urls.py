from django.urls import path

from customers import contract_form, own_details
from customers.field import phone, supervision
from customers.requests import claim_credit, portal, views

urlpatterns = [
    path("my/requests/", portal.listing, name="my_requests"),
    path("my/requests/new/<int:pk>/", portal.new, name="my_new_request"),
    path("my/readings/<int:pk>/", portal.reading, name="my_reading"),
    path("my/details/", own_details.details, name="my_details"),
    path("contracts/new/", contract_form.new, name="new_contract"),
    path("routes/", supervision.progress, name="routes"),
    path("visits/<int:pk>/photo/", supervision.photo, name="visit_photo"),
    path("field/", phone.shell, name="field"),
    path("field/worker.js", phone.worker, name="field_worker"),
    path("field/work/", phone.work, name="field_work"),
    path("field/routes/<int:pk>/", phone.route, name="field_route"),
    path("field/visits/", phone.visit, name="field_visit"),
    path("requests/", views.board, name="requests"),
    path("requests/new/", views.new, name="new_request"),
    path("requests/<int:pk>/", views.detail, name="request"),
    path("requests/<int:pk>/conclude/", views.conclude, {"favourably": True}, name="conclude_request"),
    path("requests/<int:pk>/decline/", views.conclude, {"favourably": False}, name="decline_request"),
    path("requests/<int:pk>/credit/", claim_credit.credit, name="credit_claim"),
    path("requests/files/<int:pk>/", views.attachment, name="request_file"),
]
