"""Spans of days and calendar months."""

import calendar
import functools
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import groupby
from zoneinfo import ZoneInfo

from core.values.messages import Message, Refused, listing
from core.values.value_class import value_class

DAY = timedelta(days=1)


@value_class
class Period:
    """The days from `start`, included, to `end`, not included."""

    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise ValueError(f"a period must end after it starts: {self.start}, {self.end}")

    @staticmethod
    @functools.lru_cache(maxsize=4096)
    def month_of(day: date) -> "Period":
        first = date(day.year, day.month, 1)
        return Period(first, add_months(first, 1))

    @classmethod
    def year_of(cls, day: date) -> "Period":
        return cls(date(day.year, 1, 1), date(day.year + 1, 1, 1))

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def last(self) -> date:
        return self.end - DAY

    def __iter__(self) -> Iterator[date]:
        return (self.start + DAY * offset for offset in range(self.days))

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    def clip(self, first: date, last: date | None) -> "Period | None":
        """The part from `first` to `last`, both included, or None if there is none."""
        if first <= self.start and last is None:
            return self
        start = max(self.start, first)
        end = self.end if last is None or last >= self.end else last + DAY
        return Period(start, end) if start < end else None

    def months(self) -> list["Period"]:
        """This period cut at each turn of the month."""
        firsts = [add_months(self.start.replace(day=1), n) for n in range(1, months_between(self.start, self.last) + 1)]
        return [Period(start, end) for start, end in zip([self.start, *firsts], [*firsts, self.end], strict=True)]


@functools.lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last. Count from a fixed day, or month ends will drift."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def months_between(earlier: date, later: date) -> int:
    """How many turns of the month lie between two days."""
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def months_in(spans: Iterable[Period]) -> Fraction:
    """Each day counts as its share of its own calendar month."""
    parts = (part for span in spans for part in span.months())
    return sum((Fraction(part.days, Period.month_of(part.start).days) for part in parts), Fraction(0))


def parse_month(text: str) -> date:
    """The first day of a month written YYYY-MM."""
    if not (found := re.fullmatch(r"((?:19|2[01])[0-9]{2})-([0-9]{2})", text)):
        raise ValueError(text)
    return date(int(found[1]), int(found[2]), 1)


def refuse_future(day: date, today: date) -> date:
    if day > today:
        raise Refused(Message("%(day)s is in the future.", day=day))
    return day


def month_name(day: date) -> str:
    return f"{day:%Y-%m}"


def runs_of(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run."""
    groups = (list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in groups]


def name_days(days: Iterable[date]) -> Message:
    spans = [map(date.fromordinal, run) for run in runs_of(day.toordinal() for day in days)]
    return listing(
        [
            Message("%(a)s", a=first) if first == last else Message("%(a)s … %(b)s", a=first, b=last)
            for first, last in spans
        ]
    )


def hours_in_day(day: date, time_zone: str) -> int:
    """24, or 23 and 25 when the clocks change."""
    zone = ZoneInfo(time_zone)
    start, end = (int(datetime.combine(each, time(), zone).timestamp()) for each in (day, day + DAY))
    return (end - start) // 3600
