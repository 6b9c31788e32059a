"""Allocating payments and other credits: which of an account's debts each one settles. Pure Python.

No allocation is stored. It is worked out from the account's documents and movements, in the order of their dates, so it
comes out the same whichever was recorded first.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from billing.accounts.transactions import INVOICE, OPENING, PLAN, PLAN_END, Transaction, in_effect
from core.values.money import ZERO
from core.values.periods import DAY, Period


@dataclass(slots=True)
class OpenItem:
    """A debt, or the part of one that has a due date of its own."""

    entry: Transaction
    due: date
    amount: Decimal
    bears_interest: bool = True
    plan: int | None = None


@dataclass
class Position:
    """Where an account stands at the end of a day."""

    # What is unpaid, oldest first.
    items: list[OpenItem] = field(default_factory=list)
    credit: Decimal = ZERO
    deposit: Decimal = ZERO
    # Each credit, the debt that it settled, and by how much.
    allocations: list[tuple[Transaction, Transaction, Decimal]] = field(default_factory=list)
    # Days on whose mornings an item was overdue, and what was unpaid of it.
    lateness: list[tuple[Period, OpenItem, Decimal]] = field(default_factory=list)

    @property
    def balance(self) -> Decimal:
        return total_of(self.items) - self.credit

    @property
    def plan(self) -> int | None:
        return next((item.plan for item in self.items if item.plan), None)

    def overdue(self, day: date) -> list[OpenItem]:
        return [item for item in self.items if item.due < day]

    def late_beyond(self, tolerance_on: Callable[[date], Decimal]) -> "Position":
        """With only the lateness of debts of which more was ever overdue than the tolerance at their due dates."""
        overdue: dict[tuple[tuple[bool, int], date], Decimal] = defaultdict(Decimal)
        for days, item, unpaid in self.lateness:
            overdue[item.entry.key, days.last] += unpaid
        beyond = {
            item.entry.key
            for days, item, _ in self.lateness
            if overdue[item.entry.key, days.last] > tolerance_on(item.due)
        }
        return replace(self, lateness=[each for each in self.lateness if each[1].entry.key in beyond])


def total_of(items: Iterable[OpenItem]) -> Decimal:
    return sum((item.amount for item in items), ZERO)


def beyond_tolerance(overdue: Sequence[OpenItem], tolerance: Decimal) -> list[OpenItem]:
    """Less the oldest debts, as long as together they are within it. A short payment leaves the oldest unpaid."""
    left = list(overdue)
    for _, run in groupby(overdue, lambda item: (item.entry.key, item.due)):
        items = list(run)
        if (tolerance := tolerance - total_of(items)) < 0:
            break
        del left[: len(items)]
    return left


def invoices_of(items: Iterable[OpenItem]) -> list[Transaction]:
    """Each debt of an opening balance counts as one."""
    bills = (item.entry for item in items if item.entry.kind in (INVOICE, OPENING))
    return list({(each.kind, each.id): each for each in bills}.values())


def position_on(entries: Iterable[Transaction], day: date) -> Position:
    """At the end of that day."""
    allocator = _Allocator()
    for transaction in sorted(in_effect(entries, day), key=_allocation_order):
        allocator.pass_time_to(transaction.value_day)
        allocator.take(transaction)
    allocator.pass_time_to(day)
    allocator.position.credit = sum((credit.left for credit in allocator.credits), ZERO)
    return allocator.position


def _allocation_order(transaction: Transaction) -> tuple[date, bool, int]:
    """Within a day, documents come before movements, so that a bill can be paid on the day of its issue."""
    return transaction.value_day, not transaction.is_document, transaction.id


def is_never_late(entries: Sequence[Transaction], day: date) -> bool:
    """True only if `position_on` would find no late day: nothing was owed at the end of any due date.

    Most accounts pay on time, and this spares a run from allocating their payments.
    """
    dated = None
    for debt in entries:
        due_date = debt.due or debt.day
        if debt.change <= 0 or due_date >= day:
            continue
        # An opening balance may come in already overdue.
        if due_date < debt.value_day:
            return False
        dated = dated or in_effect(entries, day)
        owed_at_due_date = sum([each.change for each in dated if each.value_day <= due_date], ZERO)
        if owed_at_due_date > 0:
            return False
    return True


@dataclass(slots=True)
class _Credit:
    """A payment, a credit note or an applied deposit, and how much of it has settled nothing yet."""

    source: Transaction
    left: Decimal


class _Allocator:
    """Takes an account's transactions in order. Each credit settles the debt that falls due first."""

    def __init__(self) -> None:
        self.position = Position()
        self.day = date.min
        self.credits: list[_Credit] = []

    def pass_time_to(self, day: date) -> None:
        """Notes the days on which each unpaid item was overdue."""
        for item in self.position.items:
            last_day_in_time = max(item.due, self.day)
            if last_day_in_time < day:
                late_days = Period(last_day_in_time + DAY, day + DAY)
                self.position.lateness.append((late_days, item, item.amount))
        self.day = day

    def take(self, transaction: Transaction) -> None:
        position = self.position
        position.deposit += transaction.deposit
        if transaction.kind == PLAN:
            position.items = _rescheduled(position.items, transaction)
        elif transaction.kind == PLAN_END:
            position.items = [_after_the_plan(item, transaction) for item in position.items]
        elif transaction.change > 0:
            position.items += _debts_of(transaction)
        elif transaction.change < 0:
            self._take_credit(transaction)
        position.items.sort(key=attrgetter("due"))
        for credit in self.credits:
            self._allocate(credit, position.items)
        self.credits = [credit for credit in self.credits if credit.left]
        position.items = [item for item in position.items if item.amount]

    def _take_credit(self, transaction: Transaction) -> None:
        credit = _Credit(source=transaction, left=-transaction.change)
        if transaction.is_document:
            # A credit note settles the invoice that it corrects before any older debt.
            corrected = [item for item in self.position.items if _is_of(item.entry, transaction.follows)]
            self._allocate(credit, corrected)
        self.credits.append(credit)

    def _allocate(self, credit: _Credit, items: Sequence[OpenItem]) -> None:
        for item in items:
            if settled := min(credit.left, item.amount):
                item.amount -= settled
                credit.left -= settled
                self.position.allocations.append((credit.source, item.entry, settled))


def _is_of(debt: Transaction, invoice: int | None) -> bool:
    return debt.is_document and invoice in (debt.id, debt.follows)


def _debts_of(transaction: Transaction) -> Iterator[OpenItem]:
    """A bill's late interest arose before the rest of it, so it is settled first."""
    due_date = transaction.due or transaction.day
    # Interest given back is no debt, and a credit on the bill may leave less owed than its interest.
    interest = min(max(transaction.interest, ZERO), transaction.change)
    if interest:
        yield OpenItem(transaction, due_date, interest, bears_interest=False)
    yield OpenItem(transaction, due_date, transaction.change - interest)


def _rescheduled(items: Sequence[OpenItem], plan: Transaction) -> list[OpenItem]:
    """Fills the instalments from the last back.

    So if an earlier payment comes to light, the first ones shrink; and if one is returned, its debt stays overdue.
    """
    terms = plan.plan_terms
    unfilled = list(terms.instalments)
    parts = []
    for item in reversed(items):
        is_later_bill = item.entry.is_document and item.entry.id > terms.last_document_id
        left = item.amount
        while left and unfilled and not is_later_bill:
            instalment = unfilled.pop()
            part = min(left, instalment.amount)
            # A plan never brings a due date forward.
            parts.append(replace(item, due=max(instalment.due_date, item.due), amount=part, plan=plan.id))
            if part < instalment.amount:
                unfilled.append(instalment._replace(amount=instalment.amount - part))
            left -= part
        parts.append(replace(item, amount=left))
    return parts[::-1]


def _after_the_plan(item: OpenItem, plan_end: Transaction) -> OpenItem:
    """What is left of a plan falls due on the day that it ends, but never before its own bill does."""
    if item.plan != plan_end.follows:
        return item
    due_date = min(item.due, plan_end.day)
    return replace(item, plan=None, due=max(due_date, item.entry.due or date.min))
