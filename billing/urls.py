from django.urls import include, path

from billing.models import Document, Notice, Run
from billing.tariff_editor import pages as tariff_editor
from billing.views import (
    accounts,
    actions,
    corrections,
    documents,
    invitations,
    payments,
    portal,
    public,
    third_parties,
    use,
    values,
    vouchers,
)
from billing.views.checklist import checklist
from billing.what_if import pages as what_if

document = [
    path("", documents.document, name="document"),
    path("pdf/", documents.pdf, name="document_pdf"),
    path("why/", documents.why, name="why"),
    path("voucher/", vouchers.issue, name="issue_voucher"),
    path("reissue/", corrections.reissue, name="reissue"),
    path("cancel/", corrections.cancel, {"model": Document}, name="cancel_invoice"),
    path("email/", corrections.email_again, {"model": Document}, name="email_document"),
    path("lines/<int:position>/", documents.explanation, name="explanation"),
    path("lines/<int:position>/tables/<int:table>/", documents.explanation_table, name="explanation_table"),
]
urlpatterns = [
    path("tariffs/", public.utilities, name="public_tariffs"),
    path("tariffs/<slug:code>/", public.tariffs, name="public_utility"),
    path("tariffs/<slug:code>/calculator/", public.calculator, name="calculator"),
    path("invitations/<str:token>/", invitations.accept, name="invitation"),
    path("v/<int:pk>/<slug:token>/", documents.confirmation, name="witness"),
    path("own-tariffs/", tariff_editor.listing, name="own_tariffs"),
    path("own-tariffs/<slug:code>/", tariff_editor.editor, name="tariff_editor"),
    path(
        "third-parties/<int:pk>/settlements/<int:settlement>/take-back/",
        third_parties.take_back,
        name="take_back_settlement",
    ),
    path("third-parties/<int:pk>/<path:name>/", third_parties.statement, name="payee"),
    path("what-if/", what_if.start, name="what_if"),
    path("my/", portal.contracts, name="my_contracts"),
    path("my/payments/", portal.payments, name="my_payments"),
    path("use/<int:pk>/", use.use, name="use"),
    path("documents/", documents.documents, name="documents"),
    path("documents/<int:pk>/", include(document)),
    path("counter/", accounts.counter, name="counter"),
    path("customers/<int:pk>/", accounts.customer, name="customer"),
    path("accounts/<int:contract>/<int:customer>/", accounts.statement, name="account"),
    path("customers/<int:pk>/invite/", invitations.invite, name="invite"),
    path("accounts/<int:contract>/<int:customer>/use/", portal.use, name="account_use"),
    path("accounts/<int:contract>/<int:customer>/<slug:name>/", actions.act, name="account_action"),
    path("payments/<int:pk>/", payments.payment, name="payment"),
    path("payments/<int:pk>/pdf/", payments.receipt, name="receipt"),
    path("payments/<int:pk>/<slug:name>/", payments.act, name="payment_action"),
    path("checklist/", checklist, name="checklist"),
    path("values/ending/", values.ending_values, name="ending_values"),
    path("runs/<int:pk>/cancel/", corrections.cancel, {"model": Run}, name="cancel_run"),
    path("runs/<int:pk>/missing-values/", values.missing_values, name="missing_values"),
    path("vouchers/<int:pk>/", vouchers.voucher, name="voucher"),
    path("vouchers/<int:pk>/xml/", vouchers.xml, name="voucher_xml"),
    path("vouchers/<int:pk>/cancel/", vouchers.cancel, name="cancel_voucher"),
    path("notices/<int:pk>/pdf/", corrections.notice_pdf, name="notice_pdf"),
    path("notices/<int:pk>/delivery/", corrections.delivery, name="notice_delivery"),
    path("notices/<int:pk>/email/", corrections.email_again, {"model": Notice}, name="email_notice"),
]
