"""What a regime's rules take and give. Pure Python."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from core.values.messages import Message
from core.values.money import ZERO, Exact, rounded, trimmed
from core.values.periods import Period
from core.values.provenance import Origin, Sourced
from core.values.value_class import value_class
from customers.metering.usage import Usage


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


class Heading(NamedTuple):
    """What a line says of itself, where its concept alone does not."""

    # Only a schedule's line has one. A regime's line takes its concept's, in the reader's language.
    label: str = ""
    # The third party that it is collected for, or that owes it.
    payee: str = ""
    is_taxed: bool = True


NO_HEADING = Heading()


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
    heading: Heading = NO_HEADING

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
        heading: Heading = NO_HEADING,
    ) -> "Line":
        """Rounds the amount, once. The quantity and rate are for showing, and play no part in it."""
        quantity = quantity if quantity is None or isinstance(quantity, Decimal) else trimmed(quantity)
        rate = rate if rate is None or isinstance(rate, Decimal) else trimmed(rate)
        return cls(concept, clause, quantity, unit, rate, exact, rounded(exact), explain, heading)


amount_of: Callable[[Any], Decimal] = attrgetter("amount")


class BilledLine(NamedTuple):
    """A line as a document stores it."""

    concept: str
    clause: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal

    @property
    def heading(self) -> Heading:
        return NO_HEADING


class HeadedLine(BilledLine):
    """Its heading is no part of the tuple, which programs written for Pliego 1.0.0 unpack into six."""

    heading: Heading = NO_HEADING

    def _replace(self, **changes: Any) -> Any:
        return headed(super()._replace(**changes), self.heading)


def headed(fields: Iterable[Any], heading: Heading) -> BilledLine:
    if heading == NO_HEADING:
        return BilledLine._make(fields)
    line = HeadedLine._make(fields)
    line.heading = heading
    return line


def closing_run(lines: Sequence[Line | BilledLine]) -> int:
    """Where the schedule's untaxed lines that end the list begin. A bill shows those after its taxes."""
    end = len(lines)
    while end and lines[end - 1].heading.label and not lines[end - 1].heading.is_taxed:
        end -= 1
    return end


@value_class
class Balance:
    """A value that a bill takes from the last and leaves for the next."""

    label: str
    unit: str
    before: Decimal
    after: Decimal


class Scheduled(Protocol):
    """What a schedule's rows add to a rating, besides lines."""

    is_whole_supply: bool
    usage: Usage
    balances: list[Balance]

    def close(self, lines: Sequence[Line]) -> Sequence[Line]:
        """All of a bill's lines, with the one that uses `total` worked on the others."""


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
    scheduled: Scheduled | None = None

    @property
    def total(self) -> Decimal:
        return sum(map(amount_of, self.lines), ZERO)
