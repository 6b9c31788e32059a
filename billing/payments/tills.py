"""A cashier's till: opened with some cash, and closed with a count against what was taken."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet, Sum

from billing.ledger.tables import days_chosen
from billing.models import Payment, Till
from billing.payments import receipts
from core.exports import Coded, Linked, Selection
from core.models import User, Utility
from core.values.messages import Message, Refused
from core.values.money import ZERO

Method = Payment.Method
# A transfer leaves nothing in the drawer.
COUNTED = (Method.CASH, Method.CHEQUE, Method.CARD)


class Count(NamedTuple):
    method: Method
    expected: Decimal
    counted: Decimal

    @property
    def difference(self) -> Decimal:
        return self.counted - self.expected


def still_open(utility: Utility) -> QuerySet[Till]:
    return Till.objects.filter(utility=utility, closed_at=None)


def own_till(utility: Utility, user: User) -> Till | None:
    """For taking a payment: the till cannot close until the caller's transaction ends."""
    receipts.wait_for_turn(utility)
    return still_open(utility).filter(cashier=user).first()


@transaction.atomic
def open_till(utility: Utility, cashier: User, opening_cash: Decimal, *, now: datetime) -> Till:
    if own_till(utility, cashier):
        raise Refused(Message("You already have a till open."))
    return Till.objects.create(utility=utility, cashier=cashier, opening_cash=opening_cash, opened_at=now)


def compare(till: Till, counted: Mapping[str, Decimal]) -> list[Count]:
    """A payment that was voided is not expected."""
    taken = till.payments.exclude(state=Payment.State.RETURNED).order_by().values_list("method").annotate(Sum("amount"))
    expected = dict.fromkeys(COUNTED, ZERO) | dict(taken)
    expected[Method.CASH] += till.opening_cash
    # A terminal gives one total for both kinds of card.
    expected[Method.CARD] += expected.get(Method.DEBIT_CARD, ZERO)
    return [Count(method, expected[method], counted.get(method) or ZERO) for method in COUNTED]


@transaction.atomic
def close(till: Till, counted: Mapping[str, Decimal], *, comment: str, user: User, now: datetime) -> None:
    receipts.wait_for_turn(till.utility)
    if not still_open(till.utility).filter(pk=till.pk).exists():
        raise Refused(Message("This till is already closed."))
    counts = compare(till, counted)
    if any(each.difference for each in counts) and not comment:
        raise Refused(Message("The count differs from what was taken. Count again, or say why in the comment."))
    till.count = {each.method: [str(each.expected), str(each.counted)] for each in counts}
    till.comment = comment
    till.closed_by = user
    till.closed_at = now
    till.save()


def counts_of(till: Till) -> list[Count]:
    """As it closed."""
    return [Count(method, *map(Decimal, till.count[method])) for method in COUNTED] if till.count else []


def table(selection: Selection) -> Iterator[tuple[Any, ...]]:
    utility = selection.utility
    first, last = days_chosen(selection)
    for till in Till.objects.filter(utility=utility).select_related("cashier").order_by("-pk").iterator(500):
        if till.closed_at and first <= (day := utility.day_of(till.closed_at)) <= last:
            for each in (each for each in counts_of(till) if each.expected or each.counted):
                method = Coded(each.method.value, each.method.label)
                name = Linked(str(till), "till", (till.pk,))
                yield day, name, str(till.cashier), method, each.expected, each.counted, each.difference, till.comment
