"""The `uses` import kind: use by period, from a system that does not give the dial. It is stored as readings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from core.files.columns import Choice, Column, Day, Month, Number
from core.files.tables import Row
from core.files.units import SPELLINGS, UNITS
from core.imports.kinds import Load
from core.regimes import Regime
from core.values.messages import Message
from core.values.periods import DAY, add_months
from customers.imports.counted_dial import CountedDial
from customers.imports.meters import METER, METER_OPTION, serial_of, stays_of, stays_on
from customers.imports.readings import ESTIMATED, Readings
from customers.metering import stored

REGISTERS = {"kWh": "kwh", "kVArh": "kvarh", "m3": "m3", "GJ": "m3"}
NAMES = tuple(name for name, unit in UNITS.items() if unit.base in REGISTERS)
LAST_DAY = "last_day"
ENDS = {"reading": Message("The day after the period's last"), LAST_DAY: Message("The period's last day")}
METERS_AT_A_TIME = 1000


class Uses(Readings):
    name = "uses"
    title = Message("Use by period")
    merges_rows = True
    options = (
        METER_OPTION,
        Column(
            "calorific",
            Message("Calorific value (GJ/m³)"),
            Number(least=Decimal("0.01"), most=Decimal("0.2")),
            required=False,
            help=Message("Only for gas given in therms or another unit of heat."),
        ),
        Column(
            "ends",
            Message("The closing dates are"),
            Choice(tuple(ENDS), ENDS),
            required=False,
            help=Message("Only if each meter has one period in the file."),
        ),
    )
    lasting_options = ("calorific", "ends")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        unit = Choice(NAMES, spellings={word: each.name for word, each in SPELLINGS.items() if each.name in NAMES})
        return (
            replace(METER, required=False),
            Column(
                "start",
                Message("Opening date"),
                Day(),
                required=False,
                headers="inicio|desde",
                help=Message("If empty, the closing date before it."),
            ),
            Column(
                "end",
                Message("Closing date"),
                Day(),
                required=False,
                headers="fin|fecha de lectura",
                help=Message("The day after the period's last."),
            ),
            Column(
                "month",
                Message("Month"),
                Month(),
                required=False,
                headers="mes|periodo",
                help=Message("For a calendar month, in place of the two dates."),
            ),
            Column("quantity", Message("Use"), Number(least=0), headers="consumo|usage|value|valor", has_own_unit=True),
            Column(
                "unit",
                Message("Unit"),
                unit,
                required=False,
                headers="unidad",
                help=Message("If empty, the heading of the use must name it, or the preview asks."),
            ),
            ESTIMATED,
        )

    def load(self, load: Load) -> None:
        by_dial: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in load.rows():
            if _complete(load, row):
                by_dial[row["meter"], row["register"]].append(row)
        if _name_their_last_day(load, by_dial.values()):
            load.warn(Message("Each closing date was read as its period's last day."))
            for row in (row for rows in by_dial.values() for row in rows if not row.get("month")):
                row["end"] += DAY
        by_dial = {dial: sound for dial, rows in by_dial.items() if (sound := _in_order(load, rows))}
        dials = list(by_dial)
        for part in (dials[first : first + METERS_AT_A_TIME] for first in range(0, len(dials), METERS_AT_A_TIME)):
            stays = stays_of(load, {serial for serial, _ in part})
            ids = [stay.pk for own in stays.values() for stay in own]
            known = stored.readings(meters=ids, days=(date.min, date.max), revision=load.revision)
            readings = list[Row]()
            for serial, register in part:
                rows = by_dial[serial, register]
                for stay in stays_on(load, rows[-1], stays, serial, rows[-1]["end"])[:1]:
                    dial = {day: own[register] for day, own in known.get(stay.pk, {}).items() if register in own}
                    readings += CountedDial(load, stay, dial).readings_for(rows)
            if readings and not load.faults:
                self.store(load, readings)


def _complete(load: Load, row: Row) -> bool:
    """Gives the row its meter, its dates, its register and its use in that register's unit."""
    quantity = load.table.field_of("quantity")
    unit = UNITS.get(row.get("unit") or (quantity.unit if quantity else ""))
    if (serial := serial_of(load, row)) is None:
        return False
    if bool(row.get("month")) == bool(row.get("end")):
        load.fail(row, "", Message("it needs just one of these columns: %(columns)s.", columns="end, month"))
    elif unit is None or unit.base not in REGISTERS:
        load.fail(
            row, "quantity", Message("its unit is not known. Give it in the preview, or with --unit."), asks="units"
        )
    elif unit.base == "GJ" and "calorific" not in load.options:
        cause = Message(
            "a meter counts m³, not %(unit)s. Give the calorific value in the preview, or with --calorific.",
            unit=unit.name,
        )
        load.fail(row, "quantity", cause, asks="options")
    else:
        if month := row.get("month"):
            row.update(start=month, end=add_months(month, 1))
        size = Fraction(unit.size) / Fraction(load.options["calorific"] if unit.base == "GJ" else 1)
        row.update(meter=serial, register=REGISTERS[unit.base], quantity=Fraction(row["quantity"]) * size)
        return True
    return False


def _name_their_last_day(load: Load, by_dial: Iterable[Sequence[Row]]) -> bool:
    """They do if periods start the day after the one before ends, and none on that very day."""
    if "ends" in load.options:
        return bool(load.options["ends"] == LAST_DAY)
    dated = ({row["end"]: row.get("start") for row in rows if not row.get("month")} for rows in by_dial)
    apart = {start - end for own in dated for (end, _), (_, start) in pairwise(sorted(own.items())) if start}
    return DAY in apart and timedelta() not in apart


def _in_order(load: Load, rows: Sequence[Row]) -> list[Row]:
    by_end: dict[date, Row] = {}
    for row in rows:
        if row.get("start") and row["start"] >= row["end"]:
            load.fail(row, "end", Message("it ends before it starts."))
        elif row["end"] > load.utility.today():
            load.fail(row, "month" if row.get("month") else "end", Message("%(day)s is in the future.", day=row["end"]))
        elif (first := by_end.setdefault(row["end"], row)) != row:
            load.conflict(row, first.number)
    ordered = [by_end[day] for day in sorted(by_end)]
    for before, row in pairwise(ordered):
        if (row.get("start") or before["end"]) < before["end"]:
            cause = Message(
                "it opens on %(day)s, but the period before it, in row %(row)s, closes on %(closing)s.",
                day=row["start"],
                row=before.number,
                closing=before["end"],
            )
            load.fail(row, "", cause)
            return []
    return ordered
