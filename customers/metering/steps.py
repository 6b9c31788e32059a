"""Intervals of any length, as the quarter-hours that bills are worked on. Pure Python."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache

from core.values.money import WIDE

# In minutes.
STEPS = (5, 10, 15, 30, 60)
QUARTER_HOUR = 15
Series = Sequence[Decimal | None]


def in_quarters(values: Series, step: int) -> Series:
    """Finer intervals add up. One that spans several quarter-hours is spread evenly, so its demand stays its mean."""
    if step == QUARTER_HOUR:
        return values
    found: list[Decimal | None] = []
    for shares in _shares(len(values), step):
        parts = [WIDE.multiply(value, share) for place, share in shares if (value := values[place]) is not None]
        found.append(sum(parts, Decimal(0)) if len(parts) == len(shares) else None)
    return found


def quarters_touched(place: int, step: int) -> range:
    return range(place * step // QUARTER_HOUR, ((place + 1) * step - 1) // QUARTER_HOUR + 1)


@cache
def _shares(count: int, step: int) -> list[list[tuple[int, Decimal]]]:
    """For each quarter-hour, the intervals that it overlaps, and how much of each."""
    shares: list[list[tuple[int, Decimal]]] = [[] for _ in range(count * step // QUARTER_HOUR)]
    for place in range(count):
        for quarter in quarters_touched(place, step):
            start = max(place * step, quarter * QUARTER_HOUR)
            end = min((place + 1) * step, (quarter + 1) * QUARTER_HOUR)
            shares[quarter].append((place, Decimal(end - start) / step))
    return shares
