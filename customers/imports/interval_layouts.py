"""Interval files that run across: a row a day, a column a meter, or a column a register.

Their columns are whatever their header has, so each layout is made for its file.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from core.files.columns import Column, Day, Number
from core.files.day_slots import Slots, slots_in
from core.files.tables import Row, Table, row_at
from core.files.units import unit_in, unit_named
from core.imports.kinds import Layout, Load
from core.models import Utility
from core.values.messages import Message
from customers.imports import channels
from customers.imports.interval_columns import DEMAND, OF_THE_METER, OF_THE_TIME, REGISTER, UNIT, VALUES
from customers.imports.readings import ESTIMATED
from customers.imports.stamps import Stamp
from customers.models import Meter

DAY = Column("day", Message("Day"), Day(is_daily=True), headers="date|fecha|día|giorno|data|datum")
# Fewer rows that never fall may well be use that happens to rise.
FEWEST_DIAL_READINGS = 8


class Across(Layout):
    """Each of its value columns gives a row of the kind's own."""

    kind = "intervals"
    regime = ""
    shared: Sequence[Column] = ()

    def __init__(self, headings: Mapping[str, Mapping[str, Any]]) -> None:
        """By heading, what it says of the values under it."""
        self.facts = {f"cell{number}": facts for number, facts in enumerate(headings.values())}
        own = (
            Column(
                name,
                Message("%(label)s", label=heading),
                Number(),
                required=False,
                headers=heading,
                is_named=False,
                has_own_unit=True,
            )
            for name, heading in zip(self.facts, headings, strict=True)
        )
        self.columns = (*self.shared, *own)

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        table = load.table
        if table.ignored:
            load.warn(Message("These columns were not read: %(columns)s.", columns=", ".join(table.ignored)[:500]))
        units = {name: field.unit for name in self.facts if (field := table.field_of(name))}
        titled = unit_in(" ".join(table.titles))
        otherwise = titled.name if titled else "kW" if load.options.get("values") == DEMAND else "kWh"
        direction = next(filter(channels.names_a_direction, table.titles), None)
        for row in rows:
            shared = {each.name: row[each.name] for each in self.shared if each.name in row}
            shared["register"] = shared.get("register") or direction
            of_the_register = unit_in(row.get("register") or "")
            of_the_row = row.get("unit") or (of_the_register and of_the_register.name)
            if not (of_the_row or titled or all(units.values()) or "values" in load.options):
                load.warn(Message("The file names no unit. Its values were read as each interval's kWh."))
            for name, unit in units.items():
                own = {"quantity": row[name], "unit": unit or of_the_row or otherwise}
                yield row_at(row.number, shared | own | self.facts_of(load, row, name))

    def facts_of(self, load: Load, row: Row, name: str) -> dict[str, Any]:
        return dict(self.facts[name])


class RowADay(Across):
    title = Message("A row for each day")
    shared = (OF_THE_METER, DAY, REGISTER, UNIT, ESTIMATED)

    def __init__(self, names: Sequence[str], slots: Slots) -> None:
        super().__init__({names[place]: {"minute": minute} for place, minute in slots.starts.items()})
        self.slots = slots

    def facts_of(self, load: Load, row: Row, name: str) -> dict[str, Any]:
        zone = ZoneInfo(load.options.get("clock") or load.utility.time_zone)
        offset = datetime.combine(row["day"], time(), zone).utcoffset() if self.slots.counts_from_midnight else None
        start = Stamp(row["day"], timedelta(minutes=self.facts[name]["minute"]), offset)
        return {"start": start, "minutes": self.slots.step}

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        """On most days the cells of a 25th hour are spare."""
        zone = ZoneInfo(load.options.get("clock") or load.utility.time_zone)
        for row in super().convert(load, rows):
            start = row["start"]
            if start.offset is None or datetime.fromisoformat(str(start)).astimezone(zone).date() == start.day:
                yield row
            elif row["quantity"]:
                load.fail(row, "", Message("it has more intervals than %(day)s has.", day=start.day))


class ColumnAMeter(Across):
    title = Message("A column for each meter")
    shared = (*OF_THE_TIME, REGISTER, UNIT, ESTIMATED)


class ColumnARegister(Across):
    title = Message("A column for each register")
    shared = (OF_THE_METER, *OF_THE_TIME, ESTIMATED)


def layout_of(table: Table, utility: Utility) -> Layout | None:
    """None for a file in the kind's own columns."""
    names = table.header.names
    if slots := slots_in(names):
        return RowADay(names, slots)
    if any(map(table.has, VALUES)):
        return None
    serials = {heading: _without_unit(heading) for heading in table.ignored}
    meters = Meter.objects.filter(contract__utility=utility, serial__in={*serials, *serials.values()})
    if not table.has("meter") and (known := set(meters.values_list("serial", flat=True))):
        found = {heading: heading if heading in known else serial for heading, serial in serials.items()}
        return ColumnAMeter({heading: {"meter": serial} for heading, serial in found.items() if serial in known})
    registers = {name: {"register": name} for name in table.ignored if unit_in(name) and channels.is_of_one_rate(name)}
    return ColumnARegister(registers) if registers else None


def _without_unit(heading: str) -> str:
    """M1 (kWh) is the meter M1."""
    parts = re.fullmatch(r"(.+?)[ _]+[(\[]?(\w+)[)\]]?", heading)
    return parts[1] if parts and unit_named(parts[2]) else heading


def holds_dials(table: Table) -> bool:
    """Whether it runs across, and no column ever falls. Use by rate falls to zero each time that the rate changes."""
    names = [each.column.name for each in table.fields if each.column.name.startswith("cell")]
    if not names or table.has("day") or table.count < FEWEST_DIAL_READINGS:
        return False
    rows = list(table.rows([]))
    columns = ([row[name] for row in rows if row[name] is not None] for name in names)
    steps = [[later - earlier for earlier, later in pairwise(each)] for each in columns]
    changes = [step for own in steps for step in own if step]
    return len(changes) >= FEWEST_DIAL_READINGS - 1 and (min(changes) > 0 or max(changes) < 0)
