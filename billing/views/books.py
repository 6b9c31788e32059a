"""The accountant's page: every table, closing a month, and the utility's own account codes."""

from collections.abc import Iterator
from datetime import date

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.ledger import closing
from billing.models import AccountCode, Closing, Payment, Proposal
from billing.models.ledger import Account
from billing.payments import tills
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask, show_first
from core.exports import EXPORTS
from core.files.columns import Column, Month, Text
from core.models import Utility
from core.values.messages import Message
from core.values.periods import DAY, Period, add_months, month_name
from core.values.roles import MANAGERS
from core.web.pages import chosen_utility, page, signed_in

LATEST = 12


def books(request: HttpRequest) -> HttpResponse:
    title = _("Accounting")
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    return page(
        request,
        "billing/books.html",
        f"{title} · {utility.code}",
        utility=utility,
        tables=[each for each in EXPORTS.values() if each.headings and each.regime in ("", utility.regime)],
        closings=Closing.objects.filter(utility=utility).select_related("author").order_by("-last_date")[:LATEST],
        is_manager=has_role(request.user, MANAGERS, utility.pk),
    )


def _managed(request: HttpRequest, title: str) -> Utility | HttpResponse:
    utility = chosen_utility(request, title)
    if isinstance(utility, Utility) and not has_role(request.user, MANAGERS, utility.pk):
        raise PermissionDenied
    return utility


def _address_of(utility: Utility) -> str:
    return f"{reverse('books')}?utility={utility.code}"


def close_month(request: HttpRequest) -> HttpResponse:
    title = _("Close a month")
    if not isinstance(utility := _managed(request, title), Utility):
        return utility
    today = utility.today()

    def perform(typed: Typed) -> HttpResponse:
        closing.close(utility, typed["month"], today=today, author=signed_in(request))
        show_first(typed, *_consequences(utility, typed["month"]))
        messages.success(request, _("Saved."))
        return redirect(_address_of(utility))

    return ask(
        request,
        f"{title} · {utility.code}",
        columns=[Column("month", Message("Month"), Month())],
        perform=perform,
        style=utility.style,
        initial={"month": month_name(add_months(today, -1))},
        back=_address_of(utility),
        shows_first=True,
    )


def _consequences(utility: Utility, month: date) -> Iterator[Message]:
    last = Period.month_of(month).last
    yield Message(
        "The books close for good up to %(last)s. Late news is posted on %(next)s, and keeps its real date for "
        "interest. No invoice or note can be dated earlier.",
        last=last,
        next=last + DAY,
    )
    if count := Payment.objects.filter(utility=utility, state=Payment.State.UNMATCHED, date__lte=last).count():
        yield Message("Payments that match no contract, and wait in the queue: %(count)s.", count=count)
    if count := tills.still_open(utility).filter(opened_at__date__lte=last).count():
        yield Message("Tills that are still open: %(count)s.", count=count)
    if count := Proposal.objects.filter(utility=utility, status=Proposal.Status.WAITING).count():
        yield Message("Refunds, voids, write-offs and plans that await approval: %(count)s.", count=count)


def account_codes(request: HttpRequest) -> HttpResponse:
    title = _("Account codes")
    if not isinstance(utility := _managed(request, title), Utility):
        return utility
    own = AccountCode.objects.filter(utility=utility)

    def perform(typed: Typed) -> HttpResponse:
        own.delete()
        AccountCode.objects.bulk_create(
            AccountCode(utility=utility, account=each, code=typed[each]) for each in Account.values if typed[each]
        )
        messages.success(request, _("Saved."))
        return redirect(_address_of(utility))

    return ask(
        request,
        f"{title} · {utility.code}",
        columns=[
            Column(each.value, Message("%(label)s", label=str(each.label)), Text(40), required=False)
            for each in Account
        ],
        perform=perform,
        style=utility.style,
        initial=dict(own.values_list("account", "code")),
        hint=Message(
            "The journal, the trial balance and the sales then name each account by its code in your own chart."
        ),
        back=_address_of(utility),
        submit=_("Save"),
    )
