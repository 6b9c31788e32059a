"""Why a bill differs from the one before it: days, use, price, and whatever else. Pure arithmetic.

Each effect is worked with those before it already changed, and price takes the rest, so they add up to the cent.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.rating import BilledLine
from core.money import ZERO, rounded

MONTH, POWER_UNITS = "month", ("kW", "MW")


@dataclass(frozen=True)
class Billed:
    lines: Sequence[BilledLine]
    days: int
    # None where the regime bills no use.
    use: Decimal | None

    @property
    def months(self) -> Fraction:
        return Fraction(next((line.quantity for line in self.lines if line.unit == MONTH and line.quantity), 1))


@dataclass(frozen=True)
class Change:
    days: Decimal
    use: Decimal
    price: Decimal
    # By concept: taxes, shares of other lines, one-offs, and charges that only one of the two bills has.
    others: Mapping[str, Decimal]

    @property
    def total(self) -> Decimal:
        return self.days + self.use + self.price + sum(self.others.values(), ZERO)


def change_between(before: Billed, now: Billed, *, apart: Collection[str], by_day: Collection[str] = ()) -> Change:
    """`apart` are concepts to list by themselves. `by_day` are power charges that go by days rather than months."""
    old, new = ({line.concept: line for line in bill.lines} for bill in (before, now))
    more_days, more_months = Fraction(now.days, before.days), now.months / before.months
    days = use = Fraction(0)
    split, others = ZERO, {}
    for concept in {**new, **old}:
        was, line = old.get(concept), new.get(concept)
        difference = (line.amount if line else ZERO) - (was.amount if was else ZERO)
        sample = line or was
        assert sample is not None
        is_flow = sample.unit not in (MONTH, *POWER_UNITS) and before.use is not None and now.use is not None
        if concept in apart or sample.quantity is None or not (is_flow or (was and line)):
            others[concept] = difference
            continue
        split, amount = split + difference, Fraction(was.amount if was else 0)
        if is_flow and was and line and was.quantity and None not in (was.rate, line.rate):
            # Its own quantity need not follow the whole use: a subsidy stops at a limit, and a block starts at one.
            days += amount * (more_days - 1)
            use += amount * (Fraction(line.quantity or 0) / Fraction(was.quantity) - more_days)
        elif is_flow and before.use:
            days += amount * (more_days - 1)
            use += amount * (Fraction(now.use or 0) / Fraction(before.use) - more_days)
        elif is_flow or not (was and was.quantity and line):
            use += Fraction(difference)
        elif sample.unit == MONTH:
            days += amount * (Fraction(line.quantity or 0) / Fraction(was.quantity) - 1)
        else:
            longer = more_days if concept in by_day else more_months
            days += amount * (longer - 1)
            use += amount * longer * (Fraction(line.quantity or 0) / Fraction(was.quantity) - 1)
    # Rounded as running totals, so that a price that did not change shows no stray cent of ours.
    by_days, by_both = rounded(days), rounded(days + use)
    return Change(by_days, by_both - by_days, split - by_both, {name: each for name, each in others.items() if each})
