"""The wholesale market's systems, and its hours."""

from collections.abc import Iterable
from datetime import date

from regime_kit.rules import hours_in_day, runs_of

TIME_ZONES = {"SIN": "America/Mexico_City", "BCA": "America/Tijuana", "BCS": "America/Mazatlan"}
MDA, MTR = MARKETS = ("MDA", "MTR")


def hours_of(day: date, system: str) -> range:
    """Hours are ordinals within the operating day: 1 to 24, or to 23 or 25 when that system's clocks change."""
    return range(1, hours_in_day(day, TIME_ZONES[system]) + 1)


def name_hours(hours: Iterable[int]) -> str:
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs_of(hours))
