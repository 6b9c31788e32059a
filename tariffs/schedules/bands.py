"""Named time bands, by season and kind of day. Pure Python."""

import calendar
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import NamedTuple

from core.values.messages import Message
from core.values.text import fold
from tariffs.schedules.names import EVERY_TARIFF

ALL = "all"
DAYS = {
    ALL: Message("Every day"),
    "weekday": Message("Monday to Friday"),
    "saturday": Message("Saturday"),
    "sunday": Message("Sunday and holidays"),
}
KINDS_OF_DAY = tuple(DAYS)[1:]
SEASON = re.compile(r"(0[1-9]|1[0-2])-(?:([0-9]{2})|SUN([1-4]|LAST))")
# No leap year, so a season's first day exists in every year.
COMMON_YEAR = 2025


class BandStart(NamedTuple):
    # Empty for all the year.
    season_from: str
    days: str
    start: time
    band: str


@dataclass(frozen=True)
class DayOfBands:
    starts: tuple[time, ...]
    bands: tuple[str, ...]
    # All that the tariff has, in any season and on any day.
    names: tuple[str, ...]

    def band_at(self, moment: time) -> str:
        return self.bands[bisect_right(self.starts, moment) - 1]


def is_a_season(text: str) -> bool:
    if (found := SEASON.fullmatch(text)) is None:
        return False
    return not found[2] or 1 <= int(found[2]) <= calendar.monthrange(COMMON_YEAR, int(found[1]))[1]


def first_day_of(season: str, year: int) -> date:
    month, _, day = season.partition("-")
    if day.isdecimal():
        return date(year, int(month), int(day))
    first = date(year, int(month), 1)
    days = (first + timedelta(n) for n in range(calendar.monthrange(year, first.month)[1]))
    sundays = [each for each in days if each.weekday() == calendar.SUNDAY]
    return sundays[-1 if day == "SUNLAST" else int(day[-1]) - 1]


class Bands:
    """One tariff's bands from one day on."""

    def __init__(self, starts: Iterable[BandStart]) -> None:
        self.starts = list(starts)
        self.names = tuple(dict.fromkeys(each.band for each in self.starts))
        named = {each.season_from for each in self.starts} - {""}
        self.seasons = sorted(named, key=lambda season: first_day_of(season, COMMON_YEAR)) or [""]

    def on(self, day: date, holidays: Collection[date]) -> DayOfBands:
        if day in holidays or day.weekday() == calendar.SUNDAY:
            kind = "sunday"
        else:
            kind = "saturday" if day.weekday() == calendar.SATURDAY else "weekday"
        return self.of(self.season_on(day), kind)

    def season_on(self, day: date) -> str:
        years = (day.year - 1, day.year)
        begun = [(first_day_of(season, year), season) for season in self.seasons if season for year in years]
        return max((each for each in begun if each[0] <= day), default=(day, ""))[1]

    def of(self, season: str, kind: str) -> DayOfBands:
        """The rows of that season and kind of day. Until one is at 00:00, more general rows join them."""
        found: dict[time, str] = {}
        for layer in ((season, kind), (season, ALL), ("", kind), ("", ALL)):
            if time() not in found:
                found = {each.start: each.band for each in self.starts if each[:2] == layer} | found
        starts = tuple(sorted(found))
        return DayOfBands(starts, tuple(found[start] for start in starts), self.names)

    def days_with_no_midnight(self) -> Iterator[tuple[str, str]]:
        """Each season and kind of day whose first minutes have no band."""
        for season in self.seasons:
            yield from ((season, kind) for kind in KINDS_OF_DAY if time() not in self.of(season, kind).starts)


class BandBook:
    def __init__(self, sets: Mapping[tuple[str, date], Iterable[BandStart]], holidays: Collection[date]) -> None:
        """`sets` is by tariff and first day."""
        self.holidays = holidays
        self._sets: dict[str, dict[date, Bands]] = defaultdict(dict)
        for (tariff, day), starts in sets.items():
            self._sets[fold(tariff)][day] = Bands(starts)

    def own(self, tariff: str, day: date) -> Bands | None:
        own = self._sets.get(fold(tariff), {})
        return own.get(max((start for start in own if start <= day), default=date.max))

    def on(self, tariff: str, day: date) -> Bands | None:
        return self.own(tariff, day) or self.own(EVERY_TARIFF, day)
