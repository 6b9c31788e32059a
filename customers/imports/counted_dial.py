"""The readings that stand for a meter's use by period, where its dial is not given."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from core.files.tables import Row, row_at
from core.imports.kinds import Load
from core.values.messages import Message
from core.values.money import trimmed
from core.values.periods import Period
from core.values.provenance import Origin
from core.values.wording import in_spanish
from customers.metering.registers import unknown_use
from customers.metering.usage import Read

DECIMALS = 6
UNTIED = Message("the meter has readings, but none on a day that opens or closes these periods.")


class CountedDial:
    """One register. A gap cannot be counted through, so the reading after it is marked as a restart."""

    def __init__(self, load: Load, stay: Any, stored: Mapping[date, Read]) -> None:
        self.load = load
        self.stay = stay
        self.stored = stored
        self.reads = dict(stored)
        # The row behind each reading that was counted or checked.
        self.rows: dict[date, Row] = {}

    def readings_for(self, rows: Sequence[Row]) -> list[Row]:
        """The rows are in order, and none overlaps the next."""
        runs = [self._days_of(run) for run in _unbroken(rows)]
        # Those that touch the record go first, since it fixes their dial.
        for run in sorted(runs, key=self.stored.keys().isdisjoint):
            if not self._count(run):
                return []
        self._name_gaps()
        changed = [day for day in sorted(self.rows) if self.reads[day] != self.stored.get(day)]
        self.load.batch.unchanged += len(self.rows) - len(changed)
        return [self._reading(day) for day in changed]

    def _days_of(self, rows: Sequence[Row]) -> dict[date, Row]:
        """The day that opens them, and each that closes one."""
        start = rows[0].get("start") or max((day for day in self.stored if day < rows[0]["end"]), default=None)
        if start is None:
            cause = Message(
                "The first period of %(meter)s has no opening date, so it is not counted.", meter=self.stay.serial
            )
            self.load.warn(cause)
        return {**({start: rows[0]} if start else {}), **{row["end"]: row for row in rows}}

    def _count(self, run: Mapping[date, Row]) -> bool:
        """On from a reading on one of its days, and back from it; or afresh, if it has none."""
        days = list(run)
        self.rows |= run
        tied = next((day for day in days if day in self.reads), None)
        if tied is None or (tied != days[0] and self.reads[tied].is_restart):
            if not self._start_afresh(days[0], tied or days[-1], run[days[0]]):
                return False
            tied = days[0]
        place = days.index(tied)
        backward = all(self._back(start, end) for end, start in pairwise(days[place::-1]))
        return backward and all(self._on(start, end) for start, end in pairwise(days[place:]))

    def _start_afresh(self, first: date, last: date, row: Row) -> bool:
        earlier = max((day for day in self.reads if day < first), default=None)
        later = min((day for day in self.reads if day > first), default=None)
        if later and (later < last or (earlier and not self.reads[later].is_restart)):
            self.load.fail(row, "meter", UNTIED)
            return False
        if later and not self.reads[later].is_restart:
            self.reads[later] = replace(self.reads[later], is_restart=True)
            self.rows.setdefault(later, row)
        value = self.reads[earlier].value if earlier else Decimal(0)
        self.reads[first] = Read(value, Origin(0), is_restart=earlier is not None)
        return True

    def _on(self, start: date, end: date) -> bool:
        known = self.reads.get(end)
        if known and known.is_restart and not any(start < day < end for day in self.reads):
            self.reads[end] = replace(known, use=self._advance(end))
            return True
        return self._set(end, self.reads[start].value + self._advance(end), self.rows[end])

    def _back(self, start: date, end: date) -> bool:
        return self._set(start, self.reads[end].value - self._advance(end), self.rows[start])

    def _advance(self, end: date) -> Decimal:
        return trimmed(self.rows[end]["quantity"] / Fraction(self.stay.multiplier), DECIMALS)

    def _set(self, day: date, value: Decimal, row: Row) -> bool:
        if self.stay.digits:
            value = trimmed(Fraction(value) % 10**self.stay.digits, 30)
        is_estimate = bool(row.get("estimated")) and day == row["end"]
        if value >= 0 and self.reads.setdefault(day, Read(value, Origin(0), is_estimate)).value == value:
            return True
        cause = Message(
            "it makes the dial read %(value)s on %(day)s, against the readings on record.", value=value, day=day
        )
        self.load.fail(row, "quantity", cause)
        return False

    def _name_gaps(self) -> None:
        for start, end in pairwise(sorted(self.reads)):
            read = self.reads[end]
            if read.is_restart and read.use is None and (start in self.rows or end in self.rows):
                self.load.warn(unknown_use(self.stay.serial, Period(start, end)))

    def _reading(self, day: date) -> Row:
        read = self.reads[day]
        row = self.rows[day]
        values = {"meter": self.stay.serial, "date": day, "register": row["register"], "value": read.value}
        marks = {"estimated": read.is_estimate, "reason": in_spanish(Message("Worked out from the use"))}
        return row_at(row.number, values | marks | ({"use": read.use} if read.is_restart else {}))


def _unbroken(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    breaks = [
        place for place, (one, other) in enumerate(pairwise(rows), 1) if other.get("start") not in (None, one["end"])
    ]
    for first, end in pairwise([0, *breaks, len(rows)]):
        yield rows[first:end]
