"""Why a bill differs from the one before it: days, use, price, and whatever else. Pure arithmetic.

Each effect is worked with those before it already changed, and price takes the rest, so they add up to the cent.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from billing.values.lines import BilledLine
from core.values.money import ZERO, rounded

MONTH = "month"
# As a schedule's rows may write it.
MONTH_UNITS = (MONTH, "mes", "meses")
POWER_UNITS = ("kW", "MW")


@dataclass(frozen=True)
class Billed:
    lines: Sequence[BilledLine]
    days: int
    # None where the regime bills no use.
    use: Decimal | None

    @property
    def months(self) -> Fraction:
        return Fraction(next((line.quantity for line in self.lines if line.unit in MONTH_UNITS and line.quantity), 1))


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


class _Effects(NamedTuple):
    days: Fraction = Fraction(0)
    use: Fraction = Fraction(0)


def change_between(before: Billed, now: Billed, *, apart: Collection[str], by_day: Collection[str] = ()) -> Change:
    """`apart` are concepts to list by themselves. `by_day` are power charges that go by days rather than months."""
    old_lines = {line.concept: line for line in before.lines}
    new_lines = {line.concept: line for line in now.lines}
    has_use = before.use is not None and now.use is not None
    effects = []
    explained = ZERO
    others = {}
    for concept in {**new_lines, **old_lines}:
        old = old_lines.get(concept)
        new = new_lines.get(concept)
        either = new or old_lines[concept]
        difference = _amount_of(new) - _amount_of(old)
        is_splittable = concept not in apart and either.quantity is not None
        if is_splittable and has_use and either.unit not in (*MONTH_UNITS, *POWER_UNITS):
            effects.append(_of_a_charge_on_use(old, new, before, now))
            explained += difference
        elif is_splittable and old and new:
            effects.append(_of_a_standing_charge(old, new, before, now, goes_by_day=concept in by_day))
            explained += difference
        elif difference:
            others[concept] = difference
    # Rounded as running totals, so that a price that did not change shows no stray cent of ours.
    by_days = rounded(sum(each.days for each in effects))
    by_days_and_use = rounded(sum(each.days + each.use for each in effects))
    return Change(days=by_days, use=by_days_and_use - by_days, price=explained - by_days_and_use, others=others)


def _amount_of(line: BilledLine | None) -> Decimal:
    return line.amount if line else ZERO


def _of_a_charge_on_use(old: BilledLine | None, new: BilledLine | None, before: Billed, now: Billed) -> _Effects:
    """More days would have brought more use at the same daily rate. The rest of the growth is use's own."""
    if old and new and old.quantity and None not in (old.rate, new.rate):
        # Its own quantity need not follow the whole use: a subsidy stops at a limit, and a block starts at one.
        growth = Fraction(new.quantity or 0) / Fraction(old.quantity)
    elif old and not new and _is_a_block_beyond(old, before, now):
        growth = Fraction(0)
    elif new and not old and _is_a_block_beyond(new, now, before):
        return _Effects(use=Fraction(new.amount))
    elif before.use:
        growth = Fraction(now.use or 0) / Fraction(before.use)
    else:
        # With no use before, all of it is new use.
        return _Effects(use=Fraction(_amount_of(new) - _amount_of(old)))
    old_amount = Fraction(_amount_of(old))
    longer = Fraction(now.days, before.days)
    return _Effects(days=old_amount * (longer - 1), use=old_amount * (growth - longer))


def _is_a_block_beyond(line: BilledLine, own: Billed, other: Billed) -> bool:
    """Of a line that only one bill has: whether the other bill used too little to reach it."""
    return (other.use or 0) <= (own.use or 0) - (line.quantity or 0)


def _of_a_standing_charge(
    old: BilledLine, new: BilledLine, before: Billed, now: Billed, *, goes_by_day: bool
) -> _Effects:
    """A fixed charge, or one on power."""
    if not old.quantity:
        return _Effects(use=Fraction(new.amount - old.amount))
    old_amount = Fraction(old.amount)
    growth = Fraction(new.quantity or 0) / Fraction(old.quantity)
    if new.unit in MONTH_UNITS:
        return _Effects(days=old_amount * (growth - 1))
    longer = Fraction(now.days, before.days) if goes_by_day else now.months / before.months
    # A change in demand counts as use.
    return _Effects(days=old_amount * (longer - 1), use=old_amount * longer * (growth - 1))
