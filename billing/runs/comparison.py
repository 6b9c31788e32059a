"""A run's totals beside the last period's."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.models import Run
from billing.rating.rater import concepts_of
from billing.runs import lifecycle
from billing.runs.tally import Tally
from core.values.messages import Message
from core.values.money import ZERO, rounded
from core.values.periods import add_months


@dataclass(frozen=True)
class Compared:
    label: Message
    amount: Decimal
    # With what other runs billed for the same period: the figure that compares with the last period's.
    whole: Decimal
    previous: Decimal | None

    @property
    def percent(self) -> Decimal | None:
        if not self.previous:
            return None
        return rounded(Fraction(self.whole - self.previous) / Fraction(abs(self.previous)) * 100, 1)


def compare(run: Run, tally: Tally) -> list[Compared]:
    """A row for each concept, then the total. Only the billing of a whole utility has a last period to compare with."""
    issued: dict[str, Decimal] = {}
    before: dict[str, Decimal] = {}
    if run.kind == Run.Kind.BILL and run.period and not run.options:
        issued, before = (lifecycle.billed_in(run.utility, add_months(run.period, ahead)) for ahead in (0, -1))
    rows = [
        Compared(concept.label, amount, issued.get(code, ZERO) + (amount if run.is_preview else 0), before.get(code))
        for code, concept in concepts_of(run.utility).items()
        if code in {*tally.totals, *issued, *before}
        for amount in [tally.totals.get(code, ZERO)]
    ]
    whole = sum((row.whole for row in rows), ZERO)
    return [*rows, Compared(Message("Total"), tally.total, whole, sum(before.values(), ZERO) if before else None)]
