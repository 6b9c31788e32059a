"""A run's totals beside the last period's."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing import runs
from billing.models import Run
from billing.rater import RATERS
from billing.tally import Tally
from core.messages import Message
from core.money import ZERO, rounded
from core.periods import add_months


@dataclass(frozen=True)
class Compared:
    label: Message
    amount: Decimal
    previous: Decimal | None

    @property
    def percent(self) -> Decimal | None:
        return (
            rounded(Fraction(self.amount - self.previous) / Fraction(abs(self.previous)) * 100, 1)
            if self.previous
            else None
        )


def compare(run: Run, tally: Tally) -> list[Compared]:
    """A row for each concept, then the total. Only a billing run has a last period to compare with."""
    before = runs.billed_in(run.utility, add_months(run.period, -1)) if run.kind == Run.Kind.BILL and run.period else {}
    rows = [
        Compared(concept.label, tally.totals.get(code, ZERO), before.get(code))
        for code, concept in RATERS[run.utility.regime].concepts.items()
        if code in tally.totals or code in before
    ]
    return [*rows, Compared(Message("Total"), tally.total, sum(before.values(), ZERO) if before else None)]
