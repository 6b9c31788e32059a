"""A credit that follows from a claim. It is a one-off whose reason names the claim."""

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from core.backoffice.entry import announce
from core.backoffice.prompts import Typed, ask
from core.files.columns import Column, Number, YesNo
from core.values.messages import Message
from core.values.roles import STAFF
from core.values.wording import in_spanish
from core.web.pages import find, signed_in
from customers.amendments import enter
from customers.models import ServiceRequest
from customers.requests.workflow import FAVOURABLE

COLUMNS = (
    Column("amount", Message("Amount to credit"), Number(above=0), help=Message("Before tax, and with no sign.")),
    Column("taxed", Message("Credit its tax too"), YesNo()),
)


def credit(request: HttpRequest, pk: int) -> HttpResponse:
    claim = find(request, ServiceRequest.objects.filter(outcome__in=FAVOURABLE), roles=STAFF, pk=pk)
    # The next bill of a contract that changed hands is another person's.
    if (contract := claim.contract) is None or contract.customer_id != claim.customer_id:
        raise Http404
    back = reverse("request", args=[pk])

    def perform(typed: Typed) -> HttpResponse:
        record = {
            "contract": contract.code,
            "amount": -typed["amount"],
            "taxed": typed["taxed"],
            "reason": in_spanish(Message("Credit for claim %(number)s", number=str(claim))),
            "reference": str(claim),
        }
        batch = enter(
            "one_offs",
            record,
            utility=claim.utility,
            author=signed_in(request),
            comment=str(claim),
            is_confirmed=typed["is_confirmed"],
        )
        return announce(request, batch, back)

    title = _("Credit an amount on the next bill") + f" · {claim}"
    style = claim.utility.style
    return ask(request, title, columns=COLUMNS, perform=perform, style=style, initial={"taxed": True}, back=back)
