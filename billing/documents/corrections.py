"""A note's lines: the fresh result less all that was billed. Pure arithmetic."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, localcontext
from operator import attrgetter
from typing import TypeVar

from billing.values.lines import NO_HEADING, BilledLine
from core.values.money import WIDE, ZERO
from core.values.text import fold

K = TypeVar("K")
CENT = Decimal("0.01")


def difference(*, fresh: Sequence[BilledLine], billed: Iterable[BilledLine]) -> list[BilledLine]:
    """Concept by concept, and empty unless some amount differs. Rounded amounts are subtracted, never reworked."""
    billed = list(billed)
    # A levy that was posted as a tax, before it had a payee, is corrected in that same account.
    as_taxes = {line.concept for line in billed if line.heading == NO_HEADING}
    fresh = [BilledLine._make(line) if line.concept in as_taxes and not line.heading.label else line for line in fresh]
    with localcontext(WIDE):
        lines = _summed(fresh, _concept_and_payee)
        for old in billed:
            line = lines.get(key := _concept_and_payee(old)) or old._replace(quantity=None, amount=ZERO)
            quantity = line.quantity if old.quantity is None else (line.quantity or 0) - old.quantity
            lines[key] = line._replace(quantity=quantity, amount=line.amount - old.amount)
        if not any(line.amount for line in lines.values()):
            return []
        return [_tidy(line) for line in lines.values() if line.amount or line.quantity]


def _concept_and_payee(line: BilledLine) -> tuple[str, str, bool]:
    """Where its payee or its tax was corrected, a note takes the amount from one line and gives it to the other."""
    return line.concept, fold(line.heading.payee), line.heading.is_taxed


def summed_by_concept(lines: Iterable[BilledLine]) -> dict[str, BilledLine]:
    return _summed(lines, attrgetter("concept"))


def _summed(lines: Iterable[BilledLine], key_of: Callable[[BilledLine], K]) -> dict[K, BilledLine]:
    summed: dict[K, BilledLine] = {}
    for line in lines:
        if (first := summed.get(key := key_of(line))) is None:
            summed[key] = line
            continue
        quantity = None
        # Quantities in different units do not add up.
        if first.quantity is not None and line.quantity is not None and first.unit == line.unit:
            quantity = first.quantity + line.quantity
        summed[key] = first._replace(
            quantity=quantity, rate=first.rate if first.rate == line.rate else None, amount=first.amount + line.amount
        )
    return summed


def _tidy(line: BilledLine) -> BilledLine:
    """A rate is shown only where it still multiplies out: a change of price is not a change of quantity."""
    if line.quantity and line.rate is not None and abs(line.quantity * line.rate - line.amount) <= CENT:
        return line
    return line._replace(quantity=line.quantity or None, rate=None)
