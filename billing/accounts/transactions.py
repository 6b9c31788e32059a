"""An account's documents and movements, as allocation and late charges take them. Pure Python."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from billing.values.balance_forward import CHECKPOINT, BalanceForward
from billing.values.terms import Instalment, PlanTerms
from core.values.money import ZERO
from core.values.value_class import value_class

INVOICE = "invoice"
OPENING = "opening"
PLAN = "plan"
PLAN_END = "plan_end"
WRITE_OFF = "write_off"
RECOVERY = "recovery"

# Stands for all that a checkpoint lets a bill leave out. Its data is that checkpoint's balance forward.
BROUGHT_FORWARD = "brought_forward"


@value_class
class Transaction:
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
    # Only where its own month was already closed: the day under which the ledger has it.
    posted_day: date | None = None

    @property
    def key(self) -> tuple[bool, int]:
        """Documents and movements are numbered apart."""
        return self.is_document, self.id

    @property
    def is_bill(self) -> bool:
        """Whether it is a document that brought a balance forward. A note that only corrects does not."""
        return self.is_document and bool(self.data)

    @property
    def is_correcting_credit(self) -> bool:
        return self.is_document and self.change < 0 and self.follows is not None and not (self.data or self.voids)

    @property
    def is_checkpoint(self) -> bool:
        return self.is_document and CHECKPOINT in (self.data or ())

    @property
    def balance_forward(self) -> BalanceForward:
        """Of a bill."""
        assert self.data is not None
        return BalanceForward.from_json(self.data)

    @property
    def plan_terms(self) -> PlanTerms:
        assert self.data is not None
        return PlanTerms.from_json(self.data)

    @property
    def interest(self) -> Decimal:
        """The late interest within a bill or an opening balance. Both store it under one key."""
        return Decimal(self.data["interest"]) if self.data else ZERO


def in_effect(entries: Iterable[Transaction], day: date) -> list[Transaction]:
    """Those dated by that day, less any that were voided and what voided them. Together those sum to zero."""
    dated = [each for each in entries if each.day <= day]
    voided = {(each.is_document, each.follows) for each in dated if each.voids}
    if not voided:
        return dated
    # A cancelled invoice takes its notes with it.
    return [each for each in dated if each.key not in voided and (each.is_document, each.follows) not in voided]


def as_booked(entries: Iterable[Transaction], day: date) -> list[Transaction]:
    """Less the late news that the books have only after that day."""
    return [each for each in entries if each.posted_day is None or each.posted_day <= day]


def as_owed(entries: Iterable[Transaction]) -> list[Transaction]:
    """Less write-offs and their recoveries. Neither pays an invoice, nor forgives it."""
    return [each for each in entries if each.kind not in (WRITE_OFF, RECOVERY)]


def written_off(entries: Iterable[Transaction]) -> Decimal:
    """What has not been recovered."""
    return sum((-each.change for each in entries if each.kind in (WRITE_OFF, RECOVERY)), ZERO)


def instalments_of(plan: Transaction) -> list[Instalment]:
    return list(plan.plan_terms.instalments)
