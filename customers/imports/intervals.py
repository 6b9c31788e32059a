"""The `intervals` import kind: 15-minute energy or demand, stamped at the start or the end."""

import zoneinfo
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from core.files.columns import Choice, Column, Number, Text
from core.files.faults import Doubt
from core.files.tables import Row, Table
from core.imports.kinds import Load
from core.regimes import Regime
from core.storage.database import copy_rows
from core.values.messages import Message, Refused
from customers.imports import stamps
from customers.imports.meters import METER, METER_OPTION, serial_of, stays_of, stays_on
from customers.imports.readings import ESTIMATED, MeteringKind
from customers.metering import stored
from customers.metering.intervals import PER_HOUR, QUARTER, Curve, starts_of
from customers.models import IntervalDay

HOUR = QUARTER * PER_HOUR
STAMPS = ("start", "end", "time")
ENDS = Choice(("start", "end"), {"start": Message("The interval's start"), "end": Message("The interval's end")})

# kWh, kVArh, and whether they are estimates.
Values = tuple[Decimal, Decimal | None, bool]


class Intervals(MeteringKind):
    name = "intervals"
    title = Message("15-minute intervals")
    needs_reason = merges_rows = True
    lasting_options = ("stamp", "clock")
    options = (
        METER_OPTION,
        Column(
            "stamp",
            Message("The time stamps mark"),
            ENDS,
            required=False,
            help=Message("Only if the header does not say."),
        ),
        Column(
            "clock",
            Message("Time zone of the file"),
            Text(60),
            required=False,
            help=Message("Only if it is not the utility's."),
        ),
    )

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        stamp = stamps.StampType()
        amount = Number(least=0)
        one_of = Message("One of start, end and time; local time, or with its offset.")
        rest: dict[str, Any] = {"required": False, "typed": False}
        return (
            replace(METER, required=False),
            Column(
                "start",
                Message("The interval's start"),
                stamp,
                required=False,
                headers="inicio|fecha de inicio|start date|start time",
                help=one_of,
            ),
            Column("end", Message("The interval's end"), stamp, headers="fin|fecha de fin|end date|end time", **rest),
            Column(
                "time",
                Message("Date and time"),
                stamp,
                headers="date|datetime|timestamp|fecha|fecha y hora|fecha hora",
                **rest,
            ),
            Column(
                "kwh",
                Message("Energy (kWh)"),
                amount,
                required=False,
                headers="usage kwh|energía kwh|consumo kwh|energía activa kwh|activa kwh",
            ),
            Column("kw", Message("Mean demand (kW)"), amount, headers="real power|demanda kw|potencia kw", **rest),
            Column(
                "kvarh",
                Message("Reactive energy (kVArh)"),
                Number(),
                required=False,
                headers="lagging current reactive power kvarh|reactiva kvarh",
                help=Message("Inductive. A negative value, being capacitive, counts as zero."),
            ),
            Column("kvar", Message("Mean reactive demand (kVAr)"), Number(), headers="reactive power", **rest),
            ESTIMATED,
        )

    def settle_options(self, *, table: Table, file_name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        for names in (STAMPS, ("kwh", "kw")):
            if sum(map(table.has, names)) != 1 and not (names == STAMPS and table.has("start")):
                raise Doubt(
                    Message("it needs just one of these columns: %(columns)s.", columns=", ".join(names)),
                    asks="columns",
                )
        if table.has("kvarh") and table.has("kvar"):
            raise Refused(Message("it needs just one of these columns: %(columns)s.", columns="kvarh, kvar"))
        if not (table.has("start") or table.has("end") or "stamp" in given):
            raise Doubt(
                Message(
                    "its header does not say if stamps mark starts or ends. State it in the form, or with --stamp."
                ),
                asks="options",
            )
        if "clock" in given and given["clock"] not in zoneinfo.available_timezones():
            raise Refused(
                Message(
                    "«%(text)s» is not a time zone. Write one like %(example)s.", text=given["clock"], example="UTC"
                )
            )
        column = next(filter(table.has, STAMPS))
        return dict(given) if column == "time" else {**given, "stamp": column}

    def load(self, load: Load) -> None:
        column = next(name for name in STAMPS if load.table.has(name))
        by_meter: dict[str, list[Row]] = defaultdict(list)
        for row in load.rows():
            if (serial := serial_of(load, row)) is None:
                continue
            if lacking := [name for name in (column, "kwh" if "kwh" in row else "kw") if row[name] is None]:
                load.fail(row, lacking[0], Message("a value is required."))
            # The hours are left out of the length, because clocks may change between its ends.
            elif row.get("start") and row.get("end") and (row["end"].clock - row["start"].clock) % HOUR != QUARTER:
                load.fail(row, "end", Message("an interval must last 15 minutes."))
            else:
                by_meter[serial].append(row)
        stays = stays_of(load, by_meter)
        today = load.utility.today()
        for serial, rows in by_meter.items():
            days = self._by_day(load, rows, column)
            placed = {}
            for day, own in days.items():
                first = next(iter(own.values()))[0]
                if day > today:
                    load.fail(first, column, Message("%(day)s is in the future.", day=day))
                    break
                if not (found := stays_on(load, first, stays, serial, day)):
                    break
                if (stay := found[-1]).multiplier != 1:
                    load.warn(Message("Meter %(meter)s's multiplier is not applied to intervals.", meter=serial))
                placed[stay.pk, day] = {place: values for place, (_, values) in own.items()}
            if placed and not load.faults:
                columns = ("batch_id", "meter_id", "date", "kwh", "kvarh", "estimated", "total", "gaps")
                copy_rows(IntervalDay, columns, list(self._merged(load, serial, placed)))

    def _by_day(self, load: Load, rows: Sequence[Row], column: str) -> dict[date, dict[int, tuple[Row, Values]]]:
        home = zoneinfo.ZoneInfo(load.utility.time_zone)
        mark_ends = (load.options["stamp"] if column == "time" else column) == "end"
        clock = zoneinfo.ZoneInfo(load.options.get("clock") or home.key)
        instants = stamps.instants([row[column] for row in rows], mark_ends=mark_ends, zone=clock)
        days: dict[date, dict[int, tuple[Row, Values]]] = defaultdict(dict)
        for row, instant in zip(rows, instants, strict=True):
            if not isinstance(instant, datetime):
                load.fail(row, column, instant)
                continue
            start = instant - QUARTER if mark_ends else instant
            day = start.astimezone(home).date()
            place = (start - starts_of(day, home.key)[0].astimezone(UTC)) // QUARTER
            first, values = days[day].setdefault(place, (row, _values(row)))
            if first is not row and values != _values(row):
                load.conflict(row, first.number)
            elif first is not row:
                load.warn(Message("%(day)s has repeated intervals. Each counts once.", day=day))
        return days

    def _merged(
        self, load: Load, serial: str, placed: Mapping[tuple[int, date], Mapping[int, Values]]
    ) -> Iterator[tuple[Any, ...]]:
        """Each day that changes, whole: the file's quarter-hours over those already stored."""
        dates = [day for _, day in placed]
        known = stored.curves(meters={pk for pk, _ in placed}, days=(min(dates), max(dates)), revision=load.revision)
        for (pk, day), given in sorted(placed.items()):
            length = len(starts_of(day, load.utility.time_zone))
            old = _unpacked(known.get((pk, day)))
            new = {place: values for place, values in {**old, **given}.items() if place < length}
            if gaps := length - len(new):
                load.warn(
                    Message(
                        "Meter %(meter)s still lacks %(count)s quarter-hours on %(day)s.",
                        meter=serial,
                        count=gaps,
                        day=day,
                    )
                )
            if new == old:
                load.batch.unchanged += 1
                continue
            kwh, kvarh = ([new[place][part] if place in new else None for place in range(length)] for part in (0, 1))
            total = sum(values[0] for values in new.values())
            estimated = sorted(place for place in new if new[place][2])
            before = {"kwh": sum(values[0] for values in old.values()), "intervals": 0} if old else None
            load.compare(f"{serial} {day}", before, {"kwh": total, "intervals": sum(old.get(n) != new[n] for n in new)})
            yield (
                load.batch.pk,
                pk,
                day,
                kwh,
                kvarh if any(each is not None for each in kvarh) else [],
                estimated,
                total,
                gaps,
            )


def _values(row: Row) -> Values:
    kwh = row["kwh"] if "kwh" in row else row["kw"] / PER_HOUR
    kvarh = row["kvar"] / PER_HOUR if row.get("kvar") is not None else row.get("kvarh")
    return kwh, None if kvarh is None else max(kvarh, Decimal(0)), bool(row.get("estimated"))


def _unpacked(curve: Curve | None) -> dict[int, Values]:
    return {
        place: (value, curve.kvarh[place] if curve.kvarh else None, place in curve.estimated)
        for place, value in enumerate(curve.kwh if curve else ())
        if curve and value is not None
    }
