"""The `uses` import kind: use by period, from a system that does not give the dial. It is stored as readings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from core.files.columns import Choice, Column, Day, Month, Number
from core.files.tables import Row, row_at
from core.files.units import SPELLINGS, UNITS
from core.imports.kinds import Load
from core.regimes import Regime
from core.values.messages import Message
from core.values.money import trimmed
from core.values.periods import add_months
from core.values.wording import in_spanish
from customers.imports.meters import METER, METER_OPTION, serial_of, stays_of, stays_on
from customers.imports.readings import ESTIMATED, Readings
from customers.metering import stored
from customers.metering.usage import Read

REGISTERS = {"kWh": "kwh", "kVArh": "kvarh", "m3": "m3", "GJ": "m3"}
NAMES = tuple(name for name, unit in UNITS.items() if unit.base in REGISTERS)
DECIMALS = 6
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
    )
    lasting_options = ("calorific",)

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
        dials = list(by_dial)
        for part in (dials[first : first + METERS_AT_A_TIME] for first in range(0, len(dials), METERS_AT_A_TIME)):
            stays = stays_of(load, {serial for serial, _ in part})
            ids = [stay.pk for own in stays.values() for stay in own]
            known = stored.readings(meters=ids, days=(date.min, date.max), revision=load.revision)
            readings = list[Row]()
            for serial, register in part:
                rows = _in_order(load, by_dial[serial, register])
                for stay in stays_on(load, rows[-1], stays, serial, rows[-1]["end"])[:1]:
                    dial = {day: own[register] for day, own in known.get(stay.pk, {}).items() if register in own}
                    readings += _readings(load, rows, stay, dial)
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
        if row.get("start") and row["start"] >= row["end"]:
            load.fail(row, "end", Message("it ends before it starts."))
        elif row["end"] > load.utility.today():
            load.fail(row, "month" if month else "end", Message("%(day)s is in the future.", day=row["end"]))
        else:
            return True
    return False


def _in_order(load: Load, rows: Sequence[Row]) -> list[Row]:
    """A gap cannot be counted through, because its use is not known."""
    by_end: dict[date, Row] = {}
    for row in rows:
        if (first := by_end.setdefault(row["end"], row)) != row:
            load.conflict(row, first.number)
    ordered = [by_end[day] for day in sorted(by_end)]
    for before, row in pairwise(ordered):
        if row.get("start") not in (None, before["end"]):
            cause = Message(
                "it opens on %(day)s, but the period before it, in row %(row)s, closes on %(closing)s.",
                day=row["start"],
                row=before.number,
                closing=before["end"],
            )
            load.fail(row, "", cause)
    return ordered


def _readings(load: Load, rows: Sequence[Row], stay: Any, dial: Mapping[date, Read]) -> Iterator[Row]:
    """Counted on from a reading on one of their days, or back from it; or from zero, if the meter has none."""
    start = rows[0].get("start") or max((day for day in dial if day < rows[0]["end"]), default=None)
    if start is None:
        load.warn(
            Message("The first period of %(meter)s has no opening date, so it is not counted.", meter=stay.serial)
        )
    counted = rows if start else rows[1:]
    days = [start or rows[0]["end"], *(row["end"] for row in counted)]
    steps = [trimmed(row["quantity"] / Fraction(stay.multiplier), DECIMALS) for row in counted]
    counts = dict(zip(days, accumulate(steps, initial=Decimal(0)), strict=True))
    tied = next((day for day in days if day in dial), None)
    if dial and tied is None:
        load.fail(
            rows[0], "meter", Message("the meter has readings, but none on a day that opens or closes these periods.")
        )
        return
    for (day, count), row in zip(counts.items(), [rows[0], *counted], strict=True):
        value = count + (dial[tied].value - counts[tied] if tied else 0)
        if stay.digits:
            value = trimmed(Fraction(value) % 10**stay.digits, 30)
        if value < 0 or (day in dial and dial[day].value != value):
            cause = Message(
                "it makes the dial read %(value)s on %(day)s, against the readings on record.", value=value, day=day
            )
            load.fail(row, "quantity", cause)
            return
        if day in dial:
            load.batch.unchanged += 1
            continue
        place = {"meter": stay.serial, "date": day, "register": row["register"], "value": value}
        reason = in_spanish(Message("Worked out from the use"))
        is_estimate = row.get("estimated") and day == row["end"]
        yield row_at(row.number, {**place, "estimated": is_estimate, "reason": reason})
