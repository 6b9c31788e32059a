"""What staff do to an account, each on a page that asks for its values."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import Position, total_of
from billing.collections import notices
from billing.delivery.tasks import send_soon, stamp_soon
from billing.models import Notice, Payment
from billing.payments import deposits, plans, plausibility, proposals, receipts, tills, write_offs
from billing.payments.banks import columns
from billing.runs import off_cycle
from billing.views.accounts import find_account
from core.backoffice.prompts import Typed, ask, ask_to_confirm, show_first
from core.files.columns import Amount, Column, Day, Number, Text
from core.models import User
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import add_months, refuse_future
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import signed_in

DATE = columns.DATE
AMOUNT = columns.AMOUNT
REASON = Column("reason", Message("Reason"), Text())
PAID_OUT = Column("reference", Message("Cheque or transfer"), Text(100))
MONEY_IN = (AMOUNT, replace(columns.METHOD, required=True), columns.REFERENCE, DATE, columns.PAYER)


@dataclass(frozen=True)
class Act:
    account: CustomerAccount
    typed: Typed
    day: date
    today: date
    author: User
    # What the user is told. With nothing, that it was saved.
    said: list[Message] = field(default_factory=list)

    @property
    def when(self) -> dict[str, Any]:
        return {"day": self.day, "author": self.author}

    @property
    def incoming(self) -> receipts.Incoming:
        typed = self.typed
        account = self.account
        stated = typed["amount"], typed["reference"], typed["method"], typed["payer"] or ""
        till = tills.own_till(account.utility, self.author)
        return receipts.Incoming(account.contract.code, self.day, *stated, holding=account.holding, till=till)

    def propose(self, deed: str, amount: Decimal, *names: str) -> None:
        stated = {name: self.typed[name] for name in names}
        self.said.extend(proposals.propose(deed, self.account, amount, stated, now=timezone.now(), **self.when)[1])


@dataclass(frozen=True)
class Action:
    title: Message
    columns: Sequence[Column]
    # Returns the address to go to, if not the statement's.
    perform: Callable[[Act], str | None]
    hint: Message | str = ""
    initial: Callable[[Position, date], Typed] = field(default=lambda standing, today: {})
    shows_first: bool = False


def take_payment(act: Act) -> str:
    utility = act.account.utility
    received = receipts.receive_one(
        utility, act.incoming, channel=Payment.Channel.COUNTER, today=act.today, author=act.author
    )
    for doubt in plausibility.doubts_of(utility, [received.payment]).values() if received.is_new else ():
        ask_to_confirm(act.typed, "amount", doubt)
    return reverse("payment", args=[received.payment.pk])


def _take_deposit(act: Act) -> str:
    return reverse("payment", args=[deposits.take(act.account, act.incoming, today=act.today, author=act.author).pk])


def _at_the_counter(position: Position, today: date) -> dict[str, Any]:
    """With a reference made up for this form, so that sending it twice counts once."""
    return {"method": Payment.Method.CASH, "reference": f"C-{today:%y%m%d}-{secrets.token_hex(4).upper()}"}


def _refund(act: Act) -> None:
    act.propose("refund", act.typed["amount"], "reference", "reason")


def _write_off(act: Act) -> None:
    act.propose("write-off", act.typed["amount"], "reason")


def _reinstate(act: Act) -> None:
    write_offs.reinstate(act.account, act.typed["amount"], reason=act.typed["reason"], today=act.today, **act.when)


def _apply_deposit(act: Act) -> None:
    deposits.apply_to_debt(act.account, today=act.today, **act.when)


def _agree_plan(act: Act) -> None:
    account = act.account
    act = replace(act, typed={**act.typed, "down_payment": act.typed["down_payment"] or ZERO})
    terms = {name: act.typed[name] for name in ("count", "first_due", "down_payment")}
    balance = account.position(act.day).balance
    instalments = plans.instalments_for(balance, **terms, day=act.day)
    preview = [Message("%(amount)s on %(day)s", amount=account.money(each), day=day) for day, each in instalments]
    if causes := plans.beyond_policy(account, instalments, act.day):
        preview += [*causes, Message("So another manager must approve it.")]
    act.propose(proposals.PLAN, balance, *terms, "reason")
    show_first(act.typed, *preview)


def _end_plan(act: Act) -> None:
    plans.end(act.account, reason=act.typed["reason"], today=act.today, **act.when)


def _notify(kind: str) -> Callable[[Act], None]:
    def perform(act: Act) -> None:
        notices.issue(act.account, kind, **act.when)
        send_soon(act.account.utility.pk)

    return perform


def _bill_pending(act: Act) -> str:
    return reverse("document", args=[off_cycle.bill_pending(act.account, **act.when).pk])


ACTIONS = {
    "pay": Action(
        Message("Take a payment"),
        MONEY_IN,
        take_payment,
        Message("It settles the oldest debt first. What is left over stays as credit."),
        lambda position, today: {**_at_the_counter(position, today), "amount": max(position.balance, 0) or None},
    ),
    "refund": Action(
        Message("Refund credit"),
        (AMOUNT, PAID_OUT, REASON, DATE),
        _refund,
        initial=lambda position, today: {"amount": position.credit},
    ),
    "deposit": Action(Message("Take a deposit"), MONEY_IN, _take_deposit, initial=_at_the_counter),
    "apply-deposit": Action(
        Message("Apply the deposit to debt"), (DATE,), _apply_deposit, Message("It is applied up to what is overdue.")
    ),
    "plan": Action(
        Message("Agree a payment plan"),
        (
            Column(
                "down_payment",
                Message("Down payment"),
                Amount(least=0),
                required=False,
                help=Message("It falls due at once."),
            ),
            Column("count", Message("Monthly instalments"), Number(least=1, most=60, whole=True)),
            Column("first_due", Message("First one due on"), Day()),
            REASON,
            DATE,
        ),
        _agree_plan,
        Message(
            "The debt is split into equal parts. From then on, only a late instalment is overdue or bears interest."
        ),
        lambda position, today: {"first_due": add_months(today, 1)},
        shows_first=True,
    ),
    "write-off": Action(
        Message("Write off bad debt"),
        (AMOUNT, REASON, DATE),
        _write_off,
        Message("It leaves collections and stops bearing interest. What the customer pays later recovers it."),
        lambda position, today: {"amount": total_of(position.overdue(today)) or None},
    ),
    "reinstate": Action(
        Message("Reinstate written-off debt"), (AMOUNT, REASON, DATE), _reinstate, Message("It falls due on that date.")
    ),
    "end-plan": Action(
        Message("End the plan"), (REASON, DATE), _end_plan, Message("What is left of it falls due on that date.")
    ),
    "remind": Action(Message("Issue a reminder"), (DATE,), _notify(Notice.Kind.REMINDER)),
    "notify": Action(Message("Issue a notice of cut-off"), (DATE,), _notify(Notice.Kind.CUT_OFF)),
    "bill-pending": Action(
        Message("Bill what is pending now"),
        (DATE,),
        _bill_pending,
        Message(
            "For an account that will get no next invoice. A note on its last one carries its late charges and "
            "one-offs, and any correction of that period."
        ),
    ),
}


def tell(request: HttpRequest, said: Sequence[Message]) -> None:
    for each in said:
        messages.warning(request, say(each))
    if not said:
        messages.success(request, _("Saved."))


def act(request: HttpRequest, contract: int, customer: int, name: str) -> HttpResponse:
    account = find_account(request, contract, customer, roles=STAFF)
    if (action := ACTIONS.get(name)) is None:
        raise Http404
    today = account.utility.today()

    def perform(typed: Typed) -> HttpResponse:
        day = receipts.refuse_too_old(refuse_future(typed["date"], today), min(account.contract.start_date, today))
        url = action.perform(done := Act(account, typed, day, today, signed_in(request)))
        stamp_soon(account.utility.pk)
        tell(request, done.said)
        return redirect(url or account.url)

    return ask(
        request,
        f"{say(action.title)} · {account.contract.code} · {account.customer.name}",
        columns=action.columns,
        perform=perform,
        style=account.utility.style,
        initial={"date": today, **action.initial(account.position(today), today)},
        hint=action.hint,
        back=account.url,
        shows_first=action.shows_first,
    )
