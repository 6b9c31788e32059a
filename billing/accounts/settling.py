"""Which debts an account's payments settle. Pure Python.

No allocation is stored. It is worked out from the account's documents and movements, in the order of their dates, so it
comes out the same whichever was recorded first.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from core.immutable import immutable
from core.money import ZERO
from core.periods import DAY, Period

INVOICE, OPENING, PLAN, PLAN_END = "invoice", "opening", "plan", "plan_end"


@immutable
class Entry:
    """A document or a movement, as it bears on an account."""

    is_document: bool
    id: int
    kind: str
    label: str
    day: date
    # The day from which it counts: for a payment matched later, the day on which it was paid.
    value_day: date
    # In what the customer owes, and in the deposit held.
    change: Decimal
    deposit: Decimal = ZERO
    due: date | None = None
    # The invoice that a note corrects, the movement that is taken back, or the plan that ends.
    follows: int | None = None
    # What it follows counts as never having been.
    voids: bool = False
    # A document's statement, or the terms of a plan or an opening balance.
    data: Mapping[str, Any] | None = None
    payment: int | None = None


@dataclass(slots=True)
class Item:
    """A debt, or the part of one that has a due date of its own."""

    entry: Entry
    due: date
    amount: Decimal
    bears_interest: bool = True
    plan: int | None = None


@dataclass
class Standing:
    # What is unpaid, oldest first.
    items: list[Item] = field(default_factory=list)
    credit: Decimal = ZERO
    deposit: Decimal = ZERO
    # Each credit, the debt that it settled, and by how much.
    allocations: list[tuple[Entry, Entry, Decimal]] = field(default_factory=list)
    # Days on whose mornings an item was overdue, and what was unpaid of it.
    lateness: list[tuple[Period, Item, Decimal]] = field(default_factory=list)

    @property
    def balance(self) -> Decimal:
        return total_of(self.items) - self.credit

    @property
    def plan(self) -> int | None:
        return next((item.plan for item in self.items if item.plan), None)

    def overdue(self, day: date) -> list[Item]:
        return [item for item in self.items if item.due < day]


def total_of(items: Iterable[Item]) -> Decimal:
    return sum((item.amount for item in items), ZERO)


def invoices_of(items: Iterable[Item]) -> list[Entry]:
    """Each debt of an opening balance counts as one."""
    bills = (item.entry for item in items if item.entry.kind in (INVOICE, OPENING))
    return list({(each.kind, each.id): each for each in bills}.values())


def standing_on(entries: Iterable[Entry], day: date) -> Standing:
    """At the end of that day."""
    book = _Book()
    for entry in sorted(in_effect(entries, day), key=lambda each: (each.value_day, not each.is_document, each.id)):
        book.pass_to(entry.value_day)
        book.take(entry)
    book.pass_to(day)
    book.standing.credit = sum((amount for _, amount in book.credits), ZERO)
    return book.standing


def is_never_late(entries: Sequence[Entry], day: date) -> bool:
    """True only if `standing_on` would find no late day: nothing was owed at the end of any due date."""
    dated = None
    for debt in entries:
        if debt.change > 0 and (due := debt.due or debt.day) < day:
            if due < debt.value_day:
                return False
            dated = dated or in_effect(entries, day)
            if sum([each.change for each in dated if each.value_day <= due], ZERO) > 0:
                return False
    return True


def in_effect(entries: Iterable[Entry], day: date) -> list[Entry]:
    """Those dated by that day, less any that were voided and what voided them. Together those sum to zero."""
    dated = [entry for entry in entries if entry.day <= day]
    if not (void := {(entry.is_document, entry.follows) for entry in dated if entry.voids}):
        return dated
    return [each for each in dated if not void & {(each.is_document, each.id), (each.is_document, each.follows)}]


class _Book:
    def __init__(self) -> None:
        self.standing, self.day = Standing(), date.min
        self.credits: list[tuple[Entry, Decimal]] = []

    def pass_to(self, day: date) -> None:
        for item in self.standing.items:
            if (last_in_time := max(item.due, self.day)) < day:
                self.standing.lateness.append((Period(last_in_time + DAY, day + DAY), item, item.amount))
        self.day = day

    def take(self, entry: Entry) -> None:
        standing = self.standing
        standing.deposit += entry.deposit
        if entry.kind == PLAN:
            standing.items = list(_rescheduled(standing.items, entry))
        elif entry.kind == PLAN_END:
            standing.items = [
                replace(item, plan=None, due=max(min(item.due, entry.day), item.entry.due or date.min))
                if item.plan == entry.follows
                else item
                for item in standing.items
            ]
        elif entry.change > 0:
            standing.items += _debts_of(entry)
        elif entry.change < 0:
            own = [item for item in standing.items if entry.is_document and _is_of(item.entry, entry.follows)]
            self.credits.append((entry, self._spend(entry, -entry.change, own)))
        if len(standing.items) > 1:
            standing.items.sort(key=lambda item: item.due)
        if not self.credits:
            standing.items = [item for item in standing.items if item.amount]
            return
        credits = [(source, self._spend(source, amount, standing.items)) for source, amount in self.credits]
        self.credits = [each for each in credits if each[1]]
        standing.items = [item for item in standing.items if item.amount]

    def _spend(self, source: Entry, amount: Decimal, items: Sequence[Item]) -> Decimal:
        for item in items:
            if part := min(amount, item.amount):
                item.amount, amount = item.amount - part, amount - part
                self.standing.allocations.append((source, item.entry, part))
        return amount


def _is_of(debt: Entry, invoice: int | None) -> bool:
    return debt.is_document and invoice in (debt.id, debt.follows)


def _debts_of(entry: Entry) -> Iterator[Item]:
    """A bill's late interest arose before the rest of it, so it is settled first."""
    due, billed = entry.due or entry.day, Decimal(entry.data["interest"]) if entry.data else ZERO
    if interest := min(max(billed, ZERO), entry.change):
        yield Item(entry, due, interest, bears_interest=False)
    yield Item(entry, due, entry.change - interest)


def instalments_of(plan: Entry) -> list[tuple[date, Decimal]]:
    assert plan.data is not None
    return [(date.fromisoformat(due), Decimal(amount)) for due, amount in plan.data["instalments"]]


def _rescheduled(items: Sequence[Item], plan: Entry) -> list[Item]:
    """Fills the instalments from the last back.

    So if an earlier payment comes to light, the first ones shrink; and if one is returned, its debt stays overdue.
    """
    assert plan.data is not None
    instalments, parts = instalments_of(plan), []
    for item in reversed(items):
        left = item.amount
        while left and instalments and not (item.entry.is_document and item.entry.id > plan.data["last_document"]):
            due, room = instalments.pop()
            part = min(left, room)
            parts.append(replace(item, due=max(due, item.due), amount=part, plan=plan.id))
            instalments += [(due, room - part)] if room > part else []
            left -= part
        parts.append(replace(item, amount=left))
    return parts[::-1]
