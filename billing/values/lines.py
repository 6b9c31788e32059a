"""What a regime's rules take and give. Pure Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple

from core.values.messages import Message
from core.values.money import ZERO, Exact, rounded, trimmed
from core.values.periods import Period
from core.values.provenance import Origin, Sourced
from core.values.value_class import value_class


@value_class
class Input:
    """A value put into a formula. `source` is a dated value, the batches it came in, or a sentence."""

    symbol: str
    label: Message
    value: Exact
    unit: Message | str = ""
    source: Sourced | Sequence[Origin] | Message | None = None


@value_class
class Table:
    title: Message
    header: Sequence[Message | str]
    # Each cell is a number, a text, a date, a message, an origin or None.
    rows: Sequence[Sequence[Any]]


@value_class
class Explanation:
    summary: Message
    # Arithmetic in which `{symbol}` stands for an input.
    formula: str
    inputs: Sequence[Input]
    tables: Sequence[Table] = ()
    # Choices made where the regulation is silent or unclear.
    readings: Sequence[Message] = ()


@value_class
class Line:
    concept: str
    clause: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    exact: Exact
    amount: Decimal
    # A function, so that a run pays nothing for explanations that nobody opens.
    explain: Callable[[], Explanation]

    @classmethod
    def of(
        cls,
        *,
        concept: str,
        clause: str,
        quantity: Exact | None,
        unit: str,
        rate: Exact | None,
        exact: Exact,
        explain: Callable[[], Explanation],
    ) -> "Line":
        """Rounds the amount, once. The quantity and rate are for showing, and play no part in it."""
        quantity = quantity if quantity is None or isinstance(quantity, Decimal) else trimmed(quantity)
        rate = rate if rate is None or isinstance(rate, Decimal) else trimmed(rate)
        return cls(concept, clause, quantity, unit, rate, exact, rounded(exact), explain)


amount_of: Callable[[Any], Decimal] = attrgetter("amount")


class BilledLine(NamedTuple):
    """A line as a document stores it."""

    concept: str
    clause: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal


@value_class
class Rating:
    span: Period
    lines: Sequence[Line]
    # What the reader of the bill should know. None of it holds the bill.
    notices: Sequence[Message] = ()
    # Quantities that reports need "as last billed".
    measures: Mapping[str, Decimal | str] = field(default_factory=dict)
    # Whatever the regime's part of the invoice is drawn from.
    detail: Any = None

    @property
    def total(self) -> Decimal:
        return sum(map(amount_of, self.lines), ZERO)
