"""The wholesale market's systems, and its hours."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby

from core.periods import hours_in_day

TIME_ZONES = {"SIN": "America/Mexico_City", "BCA": "America/Tijuana", "BCS": "America/Mazatlan"}
MDA, MTR = MARKETS = ("MDA", "MTR")


def hours_of(day: date, system: str) -> range:
    """Hours are ordinals within the operating day: 1 to 24, or to 23 or 25 when that system's clocks change."""
    return range(1, hours_in_day(day, TIME_ZONES[system]) + 1)


def runs_of(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run."""
    groups = (list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in groups]


def name_hours(hours: Iterable[int]) -> str:
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs_of(hours))


def name_days(days: Iterable[date]) -> str:
    spans = [[date.fromordinal(n) for n in dict.fromkeys(run)] for run in runs_of(day.toordinal() for day in days)]
    return ", ".join(" … ".join(map(str, span)) for span in spans)
