"""What staff do about an issued document or notice: cancel and re-issue, email again, record a delivery."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.accounts.account import CustomerAccount
from billing.collections import notices
from billing.delivery import outbox
from billing.delivery.tasks import send_soon
from billing.models import Document, Notice, Run
from billing.runs import cancellation
from billing.runs.tasks import dispatch
from billing.views.actions import DATE, REASON
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column, Text
from core.values.messages import Message, Refused
from core.values.periods import refuse_future
from core.values.roles import MANAGERS, STAFF
from core.web.pages import find, pdf_or_refusal, show_refusal, signed_in
from customers.amendments import correct_holder, replace_holder

MISTAKES = {
    "party": Message("It was another person's bill"),
    "details": Message("The name or tax id was written wrong"),
}
PARTY = (
    Column("mistake", Message("What was wrong"), Choice(tuple(MISTAKES), MISTAKES)),
    Column("customer", Message("The right party"), Text()),
    Column("tax_id", Message("Tax id"), Text(20)),
)
DELIVERY = (DATE, Column("how", Message("How, and to whom"), Text(300)))


def reissue(request: HttpRequest, pk: int) -> HttpResponse:
    invoice = find(request, Document.objects.all(), roles=MANAGERS, pk=pk)
    contract = invoice.contract
    today = invoice.utility.today()
    user = signed_in(request)

    def perform(typed: Typed) -> HttpResponse:
        party = {"name": typed["customer"], "tax_id": typed["tax_id"]}
        holder = contract.customer
        has_passed = holder.pk != invoice.customer_id and party == {"name": holder.name, "tax_id": holder.tax_id}
        if typed["mistake"] == "details":
            correct_holder(contract, **party)
        elif not has_passed:
            replace_holder(contract, **party, author=user, comment=typed["reason"])
        fresh = cancellation.reissue(
            invoice, reason=typed["reason"], day=refuse_future(typed["date"], today), author=user
        )
        if fresh.customer_id != invoice.customer_id:
            messages.info(
                request, _("Payments stay with the party that was billed. Move or refund them from that account.")
            )
        return redirect("document", fresh.pk)

    return ask(
        request,
        _("Cancel and re-issue") + f" · {invoice}",
        columns=(*PARTY, REASON, DATE),
        perform=perform,
        style=invoice.utility.style,
        initial={"customer": contract.customer.name, "tax_id": contract.customer.tax_id, "date": today},
        hint=Message(
            "A note takes back the invoice and its notes. The contract passes to this party, who gets a new invoice "
            "at the same prices."
        ),
        back=reverse("document", args=[pk]),
    )


def cancel(request: HttpRequest, pk: int, model: type[Document] | type[Run]) -> HttpResponse:
    what: Any = find(request, model.objects.all(), roles=MANAGERS, pk=pk)

    def perform(typed: Typed) -> HttpResponse:
        run = cancellation.plan(what, reason=typed["reason"], author=signed_in(request))
        dispatch(run)
        return redirect("admin:billing_run_change", run.pk)

    return ask(
        request,
        _("Cancel, to bill again") + f" · {what}",
        columns=(REASON,),
        perform=perform,
        style=what.utility.style,
        hint=Message(
            "A credit note takes back each invoice and its notes. Payments stay on the account. Then run the period "
            "again: it is priced on the new issue date."
        ),
        back=reverse("document" if isinstance(what, Document) else "admin:billing_run_change", args=[pk]),
    )


@require_POST
def email_again(request: HttpRequest, pk: int, model: type[Document] | type[Notice]) -> HttpResponse:
    about: Any = find(request, model.objects.all(), roles=STAFF, pk=pk)
    try:
        messages.success(request, _("Queued for %(address)s.") % {"address": outbox.queue(about).address})
        send_soon(about.utility_id)
    except Refused as refusal:
        show_refusal(request, refusal)
    return redirect("document", pk) if isinstance(about, Document) else redirect(CustomerAccount.of(about).url)


def notice_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = find(request, Notice.objects.all(), pk=pk)
    return pdf_or_refusal(request, lambda: notices.pdf_of([notice]), str(notice), back=CustomerAccount.of(notice).url)


def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    notice = find(request, Notice.objects.all(), roles=STAFF, pk=pk)
    today = notice.utility.today()
    url = CustomerAccount.of(notice).url

    def perform(typed: Typed) -> HttpResponse:
        notices.record_delivery(notice, how=typed["how"], day=refuse_future(typed["date"], today), today=today)
        return redirect(url)

    return ask(
        request,
        _("Record its delivery") + f" · {notice}",
        columns=DELIVERY,
        perform=perform,
        style=notice.utility.style,
        initial={"date": today},
        back=url,
    )
