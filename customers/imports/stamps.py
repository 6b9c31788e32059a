"""Reading the time stamps of interval files."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

from core.files.columns import CellType, as_text, doubt_day_first, parse_day, swap_day_and_month
from core.files.reading import DAY_FIRST, MONTH_FIRST
from core.files.sources import Cell
from core.messages import Message, Refused
from core.periods import DAY

_STAMP = re.compile(
    r"(?P<day>.+?)(?:[ T]+(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::00(?:\.0+)?)?"
    r"\s*(?P<half>[ap])?(?(half)\.? ?m\.?)"
    r"\s*(?P<offset>Z|[-+][0-9]{2}(?::?[0-9]{2})?)?)?",
    re.IGNORECASE,
)
LAST_QUARTER = timedelta(hours=23, minutes=45)


class Stamp(NamedTuple):
    # What the date is if read each way, where it is one at all.
    day_first: date | None
    month_first: date | None
    clock: timedelta
    offset: timedelta | None


class StampType(CellType):
    def parse(self, cell: Cell, mark: str | None) -> Stamp:
        text = as_text(cell)
        found = _STAMP.fullmatch(text)
        days = _both_ways(found["day"]) if found else (None, None)
        # A spreadsheet gives midnight as a bare date. In text, a bare date more likely has its time in another column.
        if not found or not any(days) or not (found["hour"] or isinstance(cell, date)):
            raise Refused(Message("«%(text)s» is not a date and time. Write YYYY-MM-DD HH:MM.", text=text))
        hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
        if found["half"] and hour <= 12:
            hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
        if minute not in (0, 15, 30, 45) or (hour, minute) > (24, 0):
            raise Refused(Message("«%(text)s» is not on a quarter of an hour.", text=text))
        offset = None
        if found["offset"]:
            digits = re.sub("[^0-9]", "", found["offset"]).ljust(4, "0")
            offset = timedelta(hours=int(digits[:2]) % 24, minutes=int(digits[2:]) % 60) * (
                -1 if "-" in found["offset"] else 1
            )
        return Stamp(*days, timedelta(hours=hour, minutes=minute), offset)


def _both_ways(text: str) -> tuple[date | None, date | None]:
    found: list[date | None] = [None, None]
    for place, spelling in enumerate((text, swap_day_and_month(text))):
        with suppress(Refused):
            found[place] = parse_day(spelling)
    return found[0], found[1]


def date_order(stamps: Sequence[Stamp]) -> str:
    """Day first, unless only the other way gives dates. If the other way fits the data better, that is a question."""
    day_first, month_first = {stamp.day_first for stamp in stamps}, {stamp.month_first for stamp in stamps}
    if None in day_first or None in month_first:
        return MONTH_FIRST if None not in month_first else DAY_FIRST
    doubt_day_first(list(filter(None, day_first)), list(filter(None, month_first)))
    return DAY_FIRST


def instants(stamps: Sequence[Stamp], *, order: str, mark_ends: bool, zone: ZoneInfo) -> list[datetime | Message]:
    """One meter's stamps, in the file's order, as instants in UTC; or, for each that is none, the cause."""
    days = [stamp.month_first if order == MONTH_FIRST else stamp.day_first for stamp in stamps]
    local: list[datetime | None] = []
    for place, (day, stamp) in enumerate(zip(days, stamps, strict=True)):
        # Some meters stamp a day's last interval 00:00 of that same day. It shows by standing next to its 23:45.
        neighbours = [n for n in (place - 1, place + 1) if 0 <= n < len(stamps)]
        closes_day = (
            mark_ends and not stamp.clock and any((days[n], stamps[n].clock) == (day, LAST_QUARTER) for n in neighbours)
        )
        local.append(datetime.combine(day, time()) + (DAY if closes_day else stamp.clock) if day else None)
    known = [each for each in local if each]
    newest_first, times, seen = bool(known) and known[0] > known[-1], Counter(known), Counter[datetime]()
    found: list[datetime | Message] = []
    for naive, stamp in zip(local, stamps, strict=True):
        if naive is None:
            found.append(Message("its date does not fit the order of day and month in the rest of the file."))
        elif stamp.offset is not None:
            found.append(naive.replace(tzinfo=timezone(stamp.offset)).astimezone(UTC))
        else:
            # When clocks go back, an hour's stamps come twice, and their order in the file tells which is which.
            seen[naive] += 1
            instant = naive.replace(tzinfo=zone, fold=int(times[naive] > 1 and (seen[naive] > 1) != newest_first))
            exists = instant.astimezone(UTC).astimezone(zone).replace(tzinfo=None) == naive
            # An interval that ends as the clocks go forward may be stamped with the time that they jump from.
            if exists or (mark_ends and not naive.minute):
                found.append(instant.astimezone(UTC))
            else:
                found.append(Message("the clocks of %(zone)s skipped that time.", zone=zone.key))
    return found
