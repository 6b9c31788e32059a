"""Working a month's components out: the purchase average, and T and D at the latest IPP."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Message, Refused, Sourced, ValueBook, month_name, rounded
from regimes.co_creg.rules.strata import PLACES

# A loss of demand above this allows the minimum charge.
LOSS_LIMIT = Fraction(1, 5)
PERIODS_COMPARED = 3


@dataclass(frozen=True, slots=True)
class Purchase:
    """A line of the wholesale statement that settles `month`. A rebilling names the month that it `corrects`."""

    month: date
    reference: str
    kwh: Decimal
    amount: Decimal
    corrects: date | None = None


def purchase_average(purchases: Sequence[Purchase], month: date) -> Decimal:
    """Rebillings count in the statement that presents them, whichever month they correct."""
    own = [each for each in purchases if each.month == month]
    if (kwh := sum(each.kwh for each in own)) <= 0:
        raise Refused(Message("The statement of %(month)s has no energy bought.", month=month_name(month)))
    return rounded(Fraction(sum(each.amount for each in own)) / Fraction(kwh), PLACES)


@dataclass(frozen=True, slots=True)
class Indexed:
    base: Sourced
    base_index: Sourced
    index: Sourced

    @classmethod
    def of(cls, parameters: ValueBook, component: str, level: str, month: date) -> "Indexed":
        """With the month's own IPP if it is out, and else the latest before it."""
        return cls(
            parameters.require(f"{component}0", level if component == "D" else "", month),
            parameters.require("ipp_base", component, month),
            parameters.latest("ipp", "", month) or parameters.require("ipp", "", month),
        )

    @property
    def value(self) -> Decimal:
        return rounded(Fraction(self.base.value) * Fraction(self.index.value) / Fraction(self.base_index.value), PLACES)


def demand_loss(demand: Decimal, earlier: Sequence[Decimal]) -> Fraction:
    return 1 - Fraction(demand) * len(earlier) / Fraction(sum(earlier))
