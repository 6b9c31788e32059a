"""Reading the time stamps of interval files."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

from core.files.columns import Temporal
from core.files.dates import parse_day
from core.files.grids import Cell, as_text
from core.values.messages import Message, Refused
from core.values.periods import DAY

_STAMP = re.compile(
    r"(?P<day>.+?)(?:[ T]+(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::00(?:\.0+)?)?"
    r"\s*(?P<half>[ap])?(?(half)\.? ?m\.?)"
    r"\s*(?P<offset>Z|[-+][0-9]{2}(?::?[0-9]{2})?)?)?",
    re.IGNORECASE,
)


class Stamp(NamedTuple):
    day: date
    clock: timedelta
    offset: timedelta | None

    @property
    def local(self) -> datetime:
        return datetime.combine(self.day, time()) + self.clock

    def __str__(self) -> str:
        local = datetime.combine(self.day, time(), None if self.offset is None else timezone(self.offset))
        return (local + self.clock).isoformat(" ", "minutes")


@dataclass(frozen=True)
class StampType(Temporal):
    is_daily: bool = True
    has_time: bool = True

    def parse(self, cell: Cell, mark: str | None) -> Stamp:
        found = _STAMP.fullmatch(text := " ".join(as_text(cell).split()))
        day = None
        with suppress(Refused):
            day = parse_day(found["day"]) if found else None
        # A spreadsheet gives midnight as a bare date. In text, a bare date more likely has its time in another column.
        if not found or not day or not (found["hour"] or isinstance(cell, date)):
            raise Refused(Message("«%(text)s» is not a date and time. Write YYYY-MM-DD HH:MM.", text=text))
        hour = int(found["hour"] or 0)
        minute = int(found["minute"] or 0)
        if found["half"] and hour <= 12:
            hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
        if minute > 59 or (hour, minute) > (24, 0):
            raise Refused(Message("«%(text)s» is not a date and time. Write YYYY-MM-DD HH:MM.", text=text))
        offset = None
        if found["offset"]:
            digits = re.sub("[^0-9]", "", found["offset"]).ljust(4, "0")
            offset = timedelta(hours=int(digits[:2]) % 24, minutes=int(digits[2:]) % 60) * (
                -1 if "-" in found["offset"] else 1
            )
        return Stamp(day, timedelta(hours=hour, minutes=minute), offset)


def instants(stamps: Sequence[Stamp], *, mark_ends: bool, zone: ZoneInfo, step: int = 15) -> list[datetime | Message]:
    """One meter's stamps, in the file's order, as instants in UTC; or, for each that is none, the cause."""
    local: list[datetime] = []
    last_start = DAY - timedelta(minutes=step)
    for place, stamp in enumerate(stamps):
        # Some meters stamp a day's last interval 00:00 of that same day. It shows by standing next to its 23:45.
        neighbours = [n for n in (place - 1, place + 1) if 0 <= n < len(stamps)]
        closes_day = mark_ends and not stamp.clock and any(stamps[n][:2] == (stamp.day, last_start) for n in neighbours)
        local.append(datetime.combine(stamp.day, time()) + (DAY if closes_day else stamp.clock))
    newest_first = local[0] > local[-1]
    times = Counter(local)
    seen = Counter[datetime]()
    found: list[datetime | Message] = []
    for naive, stamp in zip(local, stamps, strict=True):
        if stamp.offset is not None:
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
