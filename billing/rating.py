"""What a regime's rules take and give. Pure Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple

from core.immutable import immutable
from core.messages import Message, Refused
from core.money import ZERO, Exact, rounded, trimmed
from core.periods import Period
from core.provenance import Origin, Sourced
from core.rule_versions import LATEST, RulesVersion
from customers.facts import ContractFacts


@immutable
class Subject:
    """One bill to rate. `key` tells it from the contract's other bills; `month` is its period's first day."""

    contract: ContractFacts
    key: date
    month: date
    issue_date: date
    # Where a period between readings opens. Once billed it stays there, whatever readings turn up later.
    start: date | None = None
    # The measures of the document replayed, or of the invoice rated again: for what is settled once, as an estimate is.
    kept: Mapping[str, str] = field(default_factory=dict)
    is_replay: bool = False
    # False once it is too late for a debit note.
    may_rise: bool = True
    # For an audit: a mistake to make on purpose, by the name that the regime's `slips` gave it.
    slip: str = ""
    # A replay has its document's.
    rules: RulesVersion = LATEST


@immutable
class Input:
    """A value put into a formula. `source` is a dated value, the batches it came in, or a sentence."""

    symbol: str
    label: Message
    value: Exact
    unit: Message | str = ""
    source: Sourced | Sequence[Origin] | Message | None = None


@immutable
class Table:
    title: Message
    header: Sequence[Message | str]
    # Each cell is a number, a text, a date, a message, an origin or None.
    rows: Sequence[Sequence[Any]]


@immutable
class Explanation:
    summary: Message
    # Arithmetic in which `{symbol}` stands for an input.
    formula: str
    inputs: Sequence[Input]
    tables: Sequence[Table] = ()
    # Choices made where the regulation is silent or unclear.
    readings: Sequence[Message] = ()


@immutable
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


@immutable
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


@immutable
class Problem:
    cause: Message
    cure: Message
    # The import kind that brings what is missing, or `review` for the page of the contract's use.
    import_kind: str = ""

    @classmethod
    def of_a_parameter(cls, cause: Message, day: date, import_kind: str = "parameters") -> "Problem":
        cure = Message("Enter the value in force on %(day)s, have it approved, and run again.", day=day)
        return cls(cause, cure, import_kind)

    def to_json(self) -> dict[str, Any]:
        return {"cause": self.cause.to_json(), "cure": self.cure.to_json(), "import_kind": self.import_kind}


class Held(Refused):
    """This bill cannot be rated yet. The others go on."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*(problem.cause for problem in problems))
        self.problems = problems
