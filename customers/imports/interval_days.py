"""Storing a meter's days of intervals: what a file gives, over what is on record."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from core.imports.kinds import Load
from core.storage.database import copy_rows
from core.values.messages import Message
from customers.imports.interval_steps import FileDay
from customers.metering import stored
from customers.metering.intervals import CHANNELS, Curve, starts_of
from customers.metering.usage import CAPACITIVE
from customers.models import IntervalDay

COLUMNS = ("batch_id", "meter_id", "date", "step", *CHANNELS, "estimated", "total", "gaps")
# By channel and place.
Values = dict[str, dict[int, Decimal]]


def store(load: Load, serial: str, days: Mapping[tuple[int, date], FileDay]) -> None:
    """`days` is by the id of the meter's stay, and the day."""
    copy_rows(IntervalDay, COLUMNS, list(_changed(load, serial, days)))


def _changed(load: Load, serial: str, days: Mapping[tuple[int, date], FileDay]) -> Iterator[tuple[Any, ...]]:
    """Each day that changes, whole."""
    dates = [day for _, day in days]
    known = stored.curves(meters={pk for pk, _ in days}, days=(min(dates), max(dates)), revision=load.revision)
    for (pk, day), given in sorted(days.items()):
        length = len(starts_of(day, load.utility.time_zone, given.step))
        curve = known.get((pk, day))
        old = _values_of(curve)
        is_restated = curve is not None and curve.step != given.step
        if curve and is_restated and not _covers(given, curve):
            cause = Message(
                "%(day)s is on record in intervals of %(stored)s minutes, and these are of %(given)s. Give the whole "
                "day, or state their length.",
                day=day,
                stored=curve.step,
                given=given.step,
            )
            load.fail(given.row, "", cause, asks="options")
            continue
        kept = _values_of(None) if is_restated else old
        new = {
            name: {place: value for place, value in {**kept[name], **given.values[name]}.items() if place < length}
            for name in CHANNELS
        }
        if not given.values[CAPACITIVE]:
            # A signed value that is now inductive is no longer capacitive.
            turned = (n for n, value in given.values["kvarh"].items() if value and kept["kvarh"].get(n) == 0)
            new[CAPACITIVE] |= {n: Decimal(0) for n in turned if n in new[CAPACITIVE]}
        were_estimated = set(curve.estimated) if curve and not is_restated else set()
        estimated = sorted(were_estimated.difference(given.values["kwh"]) | given.estimated)
        if gaps := length - len(new["kwh"]):
            load.warn(
                Message(
                    "Meter %(meter)s still lacks %(count)s intervals on %(day)s.", meter=serial, count=gaps, day=day
                )
            )
        if new == old and estimated == sorted(were_estimated):
            load.batch.unchanged += curve is not None
            continue
        total = sum(new["kwh"].values(), Decimal(0))
        places = {place for name in CHANNELS for place, value in new[name].items() if old[name].get(place) != value}
        before = {"kwh": sum(old["kwh"].values()), "intervals": 0} if curve else None
        load.compare(
            f"{serial} {day}", before, {"kwh": total, "intervals": len(places | were_estimated ^ {*estimated})}
        )
        series = [[new[name].get(n) for n in range(length)] if new[name] or name == "kwh" else [] for name in CHANNELS]
        yield load.batch.pk, pk, day, given.step, *series, estimated, total, gaps


def _values_of(curve: Curve | None) -> Values:
    return {
        name: {place: value for place, value in enumerate(getattr(curve, name, ())) if value is not None}
        for name in CHANNELS
    }


def _covers(given: FileDay, curve: Curve) -> bool:
    """Whether the file has a value for every minute that the record has, so that nothing is lost in replacing it."""
    return all(
        minute // given.step in given.values[name]
        for name, places in _values_of(curve).items()
        for place in places
        for minute in range(place * curve.step, (place + 1) * curve.step, 5)
    )
