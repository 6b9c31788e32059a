"""A note's lines: the fresh result less all that was billed. Pure arithmetic."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext

from billing.values.lines import BilledLine
from core.values.money import WIDE, ZERO

CENT = Decimal("0.01")


def difference(*, fresh: Sequence[BilledLine], billed: Iterable[BilledLine]) -> list[BilledLine]:
    """Concept by concept, and empty unless some amount differs. Rounded amounts are subtracted, never reworked."""
    with localcontext(WIDE):
        lines = summed_by_concept(fresh)
        for old in billed:
            line = lines.get(old.concept) or old._replace(quantity=None, amount=ZERO)
            quantity = line.quantity if old.quantity is None else (line.quantity or 0) - old.quantity
            lines[old.concept] = line._replace(quantity=quantity, amount=line.amount - old.amount)
        if not any(line.amount for line in lines.values()):
            return []
        return [_tidy(line) for line in lines.values() if line.amount or line.quantity]


def summed_by_concept(lines: Iterable[BilledLine]) -> dict[str, BilledLine]:
    summed: dict[str, BilledLine] = {}
    for line in lines:
        if (first := summed.get(line.concept)) is None:
            summed[line.concept] = line
            continue
        quantity = None
        # Quantities in different units do not add up.
        if first.quantity is not None and line.quantity is not None and first.unit == line.unit:
            quantity = first.quantity + line.quantity
        summed[line.concept] = first._replace(
            quantity=quantity, rate=first.rate if first.rate == line.rate else None, amount=first.amount + line.amount
        )
    return summed


def _tidy(line: BilledLine) -> BilledLine:
    """A rate is shown only where it still multiplies out: a change of price is not a change of quantity."""
    if line.quantity and line.rate is not None and abs(line.quantity * line.rate - line.amount) <= CENT:
        return line
    return line._replace(quantity=line.quantity or None, rate=None)
