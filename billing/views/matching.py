"""The page on which staff match payments to accounts, and check statements against the books."""

import re
from decimal import Decimal

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.delivery.tasks import stamp_soon
from billing.models import BankStatement, Payment
from billing.payments import disposition, matching
from billing.payments.banks.totals import totals_of
from billing.views.accounts import holdings_of, summaries
from core.backoffice.prompts import Typed, ask, show_first
from core.files.columns import Amount, Column, Paragraphs
from core.models import Batch, Utility
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.web.pages import chosen_utility, find, page, show_refusal, signed_in

PAYMENTS_A_PAGE = 15
LATEST_STATEMENTS = 10
MOST_ROWS_SHOWN = 1000
SHARES = Column(
    "shares",
    Message("Accounts and amounts"),
    Paragraphs(20_000),
    help=Message("One on each line: a contract or payment reference, then its amount with a decimal point."),
)


def unmatched(request: HttpRequest) -> HttpResponse:
    title = _("Matching")
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    today = utility.today()
    waiting = Payment.objects.filter(utility=utility, state=Payment.State.UNMATCHED).select_related("utility")
    if request.method == "POST":
        _match(request, utility)
        return redirect(request.get_full_path())
    listed = Paginator(waiting.order_by("date", "pk"), PAYMENTS_A_PAGE).get_page(request.GET.get("page"))
    statements = BankStatement.objects.filter(batch__utility=utility, batch__status=Batch.Status.IN_FORCE)
    return page(
        request,
        "billing/matching.html",
        f"{title} · {utility.code}",
        utility=utility,
        style=utility.style,
        listed=listed,
        rows=[(each, matching.likely_accounts(each, today)) for each in listed],
        statements=map(totals_of, statements.select_related("batch").order_by("-pk")[:LATEST_STATEMENTS]),
    )


def _match(request: HttpRequest, utility: Utility) -> None:
    pk = request.POST.get("payment", "")
    payment = get_object_or_404(Payment, utility=utility, pk=pk if re.fullmatch("[0-9]{1,18}", pk) else 0)
    named = request.POST.get("named", "").replace("\0", "").strip()[:100]
    today = utility.today()
    try:
        disposition.match(payment, named, day=today, today=today, author=signed_in(request))
    except Refused as refusal:
        show_refusal(request, refusal)
        return
    stamp_soon(utility.pk)
    payment.refresh_from_db()
    said = {"number": payment.number, "contract": payment.contract, "customer": payment.customer}
    messages.success(request, _("%(number)s now counts for %(contract)s, of %(customer)s.") % said)


def statement_panel(request: HttpRequest, batch: Batch) -> str:
    if (statement := BankStatement.objects.filter(batch=batch).first()) is None or batch.utility is None:
        return ""
    totals = totals_of(statement)
    context = {"statements": [totals], "left_out": totals.left_out[:MOST_ROWS_SHOWN], "utility": batch.utility}
    return render_to_string("billing/statement_panel.html", {**context, "style": batch.utility.style})


def split(request: HttpRequest, pk: int) -> HttpResponse:
    payment = find(request, Payment.objects.select_related("utility"), roles=STAFF, pk=pk)
    style = payment.utility.style
    today = payment.utility.today()
    url = reverse("payment", args=[pk])

    def perform(typed: Typed) -> HttpResponse:
        shares = [_share(line, number) for number, line in enumerate(typed["shares"].splitlines(), 1) if line]
        parts = matching.share_out(payment, shares, day=today, today=today, author=signed_in(request))
        show_first(typed, *map(_foreseen, parts))
        stamp_soon(payment.utility_id)
        return redirect(url)

    return ask(
        request,
        _("Split among accounts") + f" · {payment.number} · {style.money(payment.amount)}",
        columns=[SHARES],
        perform=perform,
        style=style,
        initial={"shares": _debts_of_the_likeliest(payment)} if request.method == "GET" else {},
        hint=Message("Each account gets a receipt of its own. What is left over goes on waiting."),
        back=url,
        shows_first=True,
    )


def _share(line: str, number: int) -> tuple[str, Decimal]:
    try:
        if not (found := re.fullmatch(r"(.+?)[ ;]+(\S+)", line)):
            raise Refused(Message("it needs an account and an amount."))
        return found[1].rstrip(","), Decimal(Amount(above=0).parse(found[2], "."))
    except Refused as refusal:
        raise Refused(Message("Row %(row)s: %(cause)s", row=number, cause=refusal.messages[0])) from None


def _foreseen(part: Payment) -> Message:
    amount = part.utility.style.money(part.amount)
    if part.contract is None:
        return Message("%(amount)s goes on waiting.", amount=amount)
    said = {"contract": part.contract.code, "customer": str(part.customer)}
    return Message("%(amount)s for %(contract)s, of %(customer)s.", amount=amount, **said)


def _debts_of_the_likeliest(payment: Payment) -> str:
    """One sum most often pays all the accounts of one customer."""
    likely = matching.likely_accounts(payment, payment.utility.today())
    rows = summaries(payment.utility, holdings_of(likely[0].account.customer)) if likely else []
    return "\n".join(
        f"{account.contract.code if account.is_current else account.reference} {row['position'].balance}"
        for row in rows
        if row["position"].balance > 0
        for account in [row["account"]]
    )
