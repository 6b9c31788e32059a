"""One third party's statement, on which staff record a settlement."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import Sum
from django.db.models.functions import TruncMonth
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.accounts import third_parties
from billing.payments import offsets
from billing.rating.rater import concepts_of
from core.backoffice.prompts import Typed, ask
from core.files.columns import Amount, Choice, Column, Day, Prose, Text
from core.models import Utility
from core.values.messages import Message
from core.values.periods import DAY
from core.values.roles import STAFF
from core.values.text import fold
from core.web.pages import find, signed_in

WAYS = {"paid": Message("The utility paid it"), "received": Message("It paid the utility")}
SETTLEMENT = (
    Column("way", Message("Who paid"), Choice(tuple(WAYS), WAYS)),
    Column("amount", Message("Amount"), Amount(above=0)),
    Column("date", Message("Date"), Day()),
    Column("reference", Message("Cheque or transfer"), Text(100)),
    Column("reason", Message("Comment"), Prose(200), required=False),
)


def statement(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    utility = find(request, Utility.objects.all(), roles=STAFF, pk=pk)
    if (standing := third_parties.standings(utility, date.max - DAY).get(fold(name))) is None:
        raise Http404

    def settle(typed: Typed) -> HttpResponse:
        amount = typed["amount"] if typed["way"] == "paid" else -typed["amount"]
        stated = {"day": typed["date"], "reference": typed["reference"], "reason": typed["reason"] or ""}
        third_parties.settle(utility, standing.payee, amount, **stated, author=signed_in(request))
        messages.success(request, _("Saved."))
        return redirect("payee", pk, name)

    return ask(
        request,
        f"{standing.payee} · {utility.code}",
        columns=SETTLEMENT,
        perform=settle,
        style=utility.style,
        initial={
            "way": "received" if standing.billed < 0 else "paid",
            "amount": abs(standing.to_settle) or None,
            "date": utility.today(),
        },
        template="billing/payee.html",
        submit=_("Record the settlement"),
        **_history(utility, standing),
    )


def _history(utility: Utility, standing: third_parties.Standing) -> dict[str, Any]:
    lines = third_parties.lines_for_payees(utility)
    spellings = [
        each for each in lines.values_list("payee", flat=True).distinct() if fold(each) == fold(standing.payee)
    ]
    by_month = (
        lines.filter(payee__in=spellings)
        .annotate(month=TruncMonth("document__issue_date"))
        .values_list("month", "concept")
    )
    concepts = concepts_of(utility)
    settled = [
        each
        for each in third_parties.settlements(utility).select_related("author")
        if fold(each.payee) == fold(standing.payee)
    ]
    undone = {each.undoes_id for each in settled}
    return {
        "utility": utility,
        "standing": standing,
        "months": [
            (month, concepts[code].label, amount)
            for month, code, amount in by_month.annotate(Sum("amount")).order_by("-month", "concept")
        ],
        "settlements": [
            (each, third_parties.paid_over(each), not each.undoes_id and each.pk not in undone)
            for each in reversed(settled)
        ],
    }


def take_back(request: HttpRequest, pk: int, settlement: int) -> HttpResponse:
    utility = find(request, Utility.objects.all(), roles=STAFF, pk=pk)
    found = get_object_or_404(third_parties.settlements(utility), pk=settlement)
    back = reverse("payee", args=[pk, found.payee])

    def perform(typed: Typed) -> HttpResponse:
        offsets.take_back(found, reason=typed["reason"], author=signed_in(request))
        return redirect(back)

    title = _("Take back the settlement") + f" · {found}"
    reason = Column("reason", Message("Reason"), Prose(200))
    return ask(request, title, columns=[reason], perform=perform, style=utility.style, back=back)
