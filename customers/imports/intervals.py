"""The `intervals` import kind: a meter's energy or demand, every 5 to 60 minutes."""

import zoneinfo
from collections.abc import Mapping, Sequence
from typing import Any

from core.files.columns import Column
from core.files.faults import Doubt
from core.files.tables import Table
from core.imports.kinds import Layout, Load
from core.models import Utility
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.text import squash
from customers.imports import channels, interval_days, interval_layouts
from customers.imports.interval_columns import COLUMNS, DEMAND, DIAL, OPTIONS, STAMPS, VALUES
from customers.imports.interval_samples import Samples, samples_by_meter, stamp_column
from customers.imports.interval_steps import days_of
from customers.imports.meters import stays_of, stays_on
from customers.imports.readings import MeteringKind
from customers.metering import stored
from customers.metering.steps import QUARTER_HOUR

# A Schneider ION meter's log, whose rows are written as each interval ends.
ION_HEADING = "kwhdelint"


class Intervals(MeteringKind):
    name = "intervals"
    title = Message("Interval data")
    needs_reason = merges_rows = True
    lasting_options = ("stamp", "clock", "step", "values")
    options = OPTIONS

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return COLUMNS

    def layout_of(self, table: Table, utility: Utility) -> Layout | None:
        return interval_layouts.layout_of(table, utility)

    def settle_options(self, *, table: Table, file_name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        if "clock" in given and given["clock"] not in zoneinfo.available_timezones():
            raise Refused(
                Message(
                    "«%(text)s» is not a time zone. Write one like %(example)s.", text=given["clock"], example="UTC"
                )
            )
        if table.has("day"):
            return dict(given)
        _require_columns(table)
        if given.get("values") == DEMAND and table.has("kwh"):
            raise Doubt(Message("«%(heading)s» names another unit.", heading=table.heading("kwh")), asks="options")
        options = dict(given)
        if "values" not in given and interval_layouts.holds_dials(table):
            options["values"] = DIAL
            table.notes.append(Message("The values never fall, so they were read as dials, and their advances stored."))
        if (column := next(filter(table.has, STAMPS))) != "time":
            return options | {"stamp": column}
        if "stamp" in given or options.get("values") == DIAL:
            return options
        if squash(table.heading("kwh")) == ION_HEADING:
            table.notes.append(Message("The stamps were read as each interval's end, as an ION meter writes them."))
            return options | {"stamp": "end"}
        cause = Message("its header does not say if stamps mark starts or ends. State it in the form, or with --stamp.")
        raise Doubt(cause, asks="options")

    def load(self, load: Load) -> None:
        by_meter = samples_by_meter(load)
        stays = stays_of(load, by_meter)
        steps = stored.last_steps(meters=[stay.pk for own in stays.values() for stay in own], revision=load.revision)
        for serial, samples in by_meter.items():
            usual = next((steps[stay.pk] for stay in stays.get(serial, ()) if stay.pk in steps), None)
            _load_meter(load, serial, samples, stays, usual)


def _require_columns(table: Table) -> None:
    runs_across = table.has("cell0")
    if not (table.has("start") or sum(map(table.has, STAMPS)) == 1):
        raise Doubt(_just_one(STAMPS), asks="columns")
    if not (runs_across or any(map(table.has, VALUES))) or (table.has("kwh") and table.has("kw")):
        raise Doubt(_just_one(("kwh", "kw")), asks="columns")
    if table.has("kvarh") and table.has("kvar"):
        raise Refused(_just_one(("kvarh", "kvar")))
    if table.has("quantity") and sum(map(table.has, VALUES)) > 1:
        table.notes.append(Message("These columns were not read: %(columns)s.", columns=table.heading("quantity")))


def _just_one(columns: Sequence[str]) -> Message:
    return Message("it needs just one of these columns: %(columns)s.", columns=", ".join(columns))


def _load_meter(
    load: Load, serial: str, samples: Samples, stays: Mapping[str, Sequence[Any]], usual_step: int | None
) -> None:
    placed = {}
    for day, given in days_of(load, samples, usual_step).items():
        if day > load.utility.today():
            load.fail(given.row, stamp_column(given.row), Message("%(day)s is in the future.", day=day))
            return
        if not (found := stays_on(load, given.row, stays, serial, day)):
            return
        if found[-1].multiplier != 1:
            load.warn(Message("Meter %(meter)s's multiplier is not applied to intervals.", meter=serial))
        if given.step != (usual_step or QUARTER_HOUR):
            load.warn(Message("Meter %(meter)s's intervals last %(step)s minutes.", meter=serial, step=given.step))
        placed[found[-1].pk, day] = given
    if placed and not load.faults:
        changed_before = load.batch.changed
        interval_days.store(load, serial, placed)
        rates = {channels.rate_of(register.name) for register in samples}
        if len(rates) == 1 and all(rates) and load.batch.changed > changed_before:
            cause = Message("The file has only one rate of meter %(meter)s, and replaces all its use.", meter=serial)
            load.doubt(next(iter(placed.values())).row, "", cause)
