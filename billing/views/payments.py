"""A payment's page and receipt, and what staff do about it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.accounts.account import CustomerAccount
from billing.accounts.statements import url_of
from billing.delivery.tasks import stamp_soon
from billing.fiscal.presentation import fiscal_of
from billing.models import Payment, Proposal
from billing.payments import disposition, proposals, receipts
from billing.payments.banks import columns
from billing.views.actions import DATE, PAID_OUT, REASON, tell
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask
from core.files.columns import Column
from core.output.pdf import render_pdf
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import refuse_future
from core.values.roles import STAFF, Role
from core.values.wording import say
from core.web.pages import find, page, pdf_or_refusal, signed_in


@dataclass(frozen=True)
class Action:
    title: Message
    states: Sequence[str]
    columns: Sequence[Column]
    # None for one that may need a second person. See `billing.payments.proposals`.
    perform: Callable[..., None] | None
    hint: Message | str = ""


STANDING = (*receipts.HELD_IN, Payment.State.SPLIT)
AS_IF_UNPAID = Message("The debt stands as if it had never been paid, and bears interest for all its days.")
ACTIONS = {
    "match": Action(
        Message("Match to a contract"),
        [Payment.State.UNMATCHED],
        [replace(columns.NAMED, name="named", required=True)],
        disposition.match,
        Message("It counts from the day on which it was paid."),
    ),
    "set-aside": Action(
        Message("Not a customer's payment"),
        [Payment.State.UNMATCHED],
        [REASON],
        disposition.set_aside,
        Message("For the bank's interest, or takings that are already recorded. It leaves the books."),
    ),
    "send-back": Action(Message("Refund to the payer"), [Payment.State.UNMATCHED], [PAID_OUT, REASON], None),
    "unmatch": Action(
        Message("Take off this account"),
        [Payment.State.APPLIED],
        [REASON],
        disposition.unmatch,
        Message("It goes back to the queue, to be matched to the right contract."),
    ),
    "return": Action(Message("Record a returned cheque"), STANDING, [REASON], None, AS_IF_UNPAID),
    "void": Action(Message("Void, with no charge"), STANDING, [REASON], None, AS_IF_UNPAID),
    "restore": Action(
        Message("Restore the payment"),
        [Payment.State.RETURNED, Payment.State.SET_ASIDE],
        [REASON],
        disposition.restore,
        Message("It counts from the day on which it was paid."),
    ),
}


def _find(request: HttpRequest, pk: int, **roles: Any) -> Payment:
    return find(request, Payment.objects.select_related("utility"), **roles, pk=pk)


def context_of(payment: Payment) -> dict[str, Any]:
    settled: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    if payment.state == Payment.State.APPLIED:
        account = CustomerAccount.of(payment)
        for source, debt, amount in account.position(max(each.day for each in account.entries)).allocations:
            if source.payment == payment.pk:
                settled[debt.label, url_of(debt)] += amount
    return {
        "payment": payment,
        "utility": payment.utility,
        "style": payment.utility.style,
        "settled": [(*debt, amount) for debt, amount in settled.items()],
        "left": payment.amount - sum(settled.values(), ZERO) if payment.state == Payment.State.APPLIED else None,
        "fiscal": fiscal_of(payment),
    }


def receipt_of(payment: Payment) -> bytes:
    return render_pdf("billing/receipt_pdf.html", context_of(payment))


def payment(request: HttpRequest, pk: int) -> HttpResponse:
    found = _find(request, pk)
    works_here = has_role(request.user, STAFF, found.utility_id)
    return page(
        request,
        "billing/payment.html",
        _("Receipt") + f" {found.number}",
        **context_of(found),
        works_here=works_here,
        is_cashier=has_role(request.user, frozenset({Role.CASHIER}), found.utility_id) and not works_here,
        waiting=Proposal.objects.filter(payment=found, status=Proposal.Status.WAITING) if works_here else (),
        parts=found.parts.select_related("contract", "customer").order_by("pk") if works_here else (),
        actions={name: each for name, each in ACTIONS.items() if _is_offered(name, found)} if works_here else {},
        movements=found.movements.select_related("contract", "author").order_by("pk") if works_here else (),
    )


def _is_offered(name: str, found: Payment) -> bool:
    return found.state in ACTIONS[name].states and (name != "return" or found.method != Payment.Method.CASH)


def receipt(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = _find(request, pk)
    return pdf_or_refusal(request, lambda: receipt_of(found), found.number, back=reverse("payment", args=[pk]))


def act(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    found = _find(request, pk, roles=STAFF)
    url = reverse("payment", args=[pk])
    if (action := ACTIONS.get(name)) is None:
        raise Http404
    today = found.utility.today()
    style = found.utility.style

    def perform(typed: Typed) -> HttpResponse:
        stated = {column.name: typed[column.name] for column in action.columns}
        when: dict[str, Any] = {"day": refuse_future(typed["date"], today), "author": signed_in(request)}
        said: Sequence[Message] = ()
        # Taking a payment off an account and then out of the books voids it, in two steps.
        is_a_void = name == "set-aside" and disposition.was_on_an_account(found)
        if action.perform and not is_a_void:
            action.perform(found, **stated, **when, today=today)
        else:
            said = proposals.propose(name, found, found.amount, stated, **when, now=timezone.now())[1]
        stamp_soon(found.utility_id)
        tell(request, said)
        return redirect(url)

    return ask(
        request,
        f"{say(action.title)} · {found.number} · {style.money(found.amount)}",
        columns=[*action.columns, DATE],
        perform=perform,
        style=style,
        initial={"date": today},
        hint=action.hint,
        back=url,
    )
