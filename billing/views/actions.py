"""What staff do to an account, each on a page that asks for its values."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import Position
from billing.collections import notices
from billing.delivery.tasks import send_soon, stamp_soon
from billing.models import Notice, Payment
from billing.payments import bank_files, deposits, plans, receipts
from billing.runs import off_cycle
from billing.views.accounts import find_account
from core.backoffice.prompts import Typed, ask
from core.files.columns import Column, Day, Number, Text
from core.models import User
from core.values.messages import Message
from core.values.periods import add_months, refuse_future
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import signed_in

DATE = bank_files.DATE
AMOUNT = bank_files.AMOUNT
REASON = Column("reason", Message("Reason"), Text())
PAID_OUT = Column("reference", Message("Cheque or transfer"), Text(100))
MONEY_IN = (AMOUNT, replace(bank_files.METHOD, required=True), bank_files.REFERENCE, DATE, bank_files.PAYER)


@dataclass(frozen=True)
class Act:
    account: CustomerAccount
    typed: Typed
    day: date
    today: date
    author: User

    @property
    def when(self) -> dict[str, Any]:
        return {"day": self.day, "author": self.author}

    @property
    def incoming(self) -> receipts.Incoming:
        typed = self.typed
        account = self.account
        stated = typed["amount"], typed["reference"], typed["method"], typed["payer"] or ""
        return receipts.Incoming(account.contract.code, self.day, *stated, holding=account.holding)


@dataclass(frozen=True)
class Action:
    title: Message
    columns: Sequence[Column]
    # Returns the address to go to, if not the statement's.
    perform: Callable[[Act], str | None]
    hint: Message | str = ""
    initial: Callable[[Position, date], Typed] = field(default=lambda standing, today: {})


def _pay(act: Act) -> str:
    received = receipts.receive_one(
        act.account.utility, act.incoming, channel=Payment.Channel.COUNTER, today=act.today, author=act.author
    )
    return reverse("payment", args=[received.payment.pk])


def _take_deposit(act: Act) -> str:
    return reverse("payment", args=[deposits.take(act.account, act.incoming, today=act.today, author=act.author).pk])


def _at_the_counter(position: Position, today: date) -> dict[str, Any]:
    """With a reference made up for this form, so that sending it twice counts once."""
    return {"method": Payment.Method.CASH, "reference": f"C-{today:%y%m%d}-{secrets.token_hex(4).upper()}"}


def _refund(act: Act) -> None:
    receipts.refund(
        act.account, act.typed["amount"], reference=act.typed["reference"], reason=act.typed["reason"], **act.when
    )


def _apply_deposit(act: Act) -> None:
    deposits.apply_to_debt(act.account, today=act.today, **act.when)


def _agree_plan(act: Act) -> None:
    terms = {name: act.typed[name] for name in ("count", "first_due", "reason")}
    plans.agree(act.account, **terms, today=act.today, **act.when)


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
        _pay,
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


def act(request: HttpRequest, contract: int, customer: int, name: str) -> HttpResponse:
    account = find_account(request, contract, customer, roles=STAFF)
    if (action := ACTIONS.get(name)) is None:
        raise Http404
    today = account.utility.today()

    def perform(typed: Typed) -> HttpResponse:
        day = receipts.refuse_too_old(refuse_future(typed["date"], today), min(account.contract.start_date, today))
        url = action.perform(Act(account, typed, day, today, signed_in(request)))
        stamp_soon(account.utility.pk)
        messages.success(request, _("Saved."))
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
    )
