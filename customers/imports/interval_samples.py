"""From the rows of an interval file to each meter's values, by channel."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from core.files.tables import Row
from core.files.units import UNITS, Unit
from core.imports.kinds import Load
from core.values.messages import Message
from core.values.money import WIDE
from customers.imports import channels
from customers.imports.channels import Status
from customers.imports.interval_columns import OF_A_CHANNEL, STAMPS
from customers.imports.meters import serial_of
from customers.imports.stamps import Stamp
from customers.metering.usage import CAPACITIVE

# Each column that is not named after its channel holds a mean demand.
OF_DEMAND = {"kw": "kwh", "kvar": "kvarh"}
ZERO = Decimal(0)


class Sample(NamedTuple):
    row: Row
    stamp: Stamp
    # None for an empty cell, which still shows the file's step.
    value: Decimal | None
    is_demand: bool
    is_estimate: bool


class Register(NamedTuple):
    channel: str
    # As the file calls it, where its rows mix several.
    name: str = ""


Samples = dict[Register, list[Sample]]


def stamp_column(row: Row) -> str:
    return next(name for name in STAMPS if name in row)


def samples_by_meter(load: Load) -> dict[str, Samples]:
    """In the file's order."""
    rows = list(load.rows())
    named = {row.get("register") for row in rows} - {None}
    if named and "quantity" not in rows[0] and not any(channels.channel_of(name or "") for name in named):
        # Beside a column that says what it holds, this one is something else, such as the row's number.
        load.warn(Message("These columns were not read: %(columns)s.", columns=load.table.heading("register")))
        for row in rows:
            del row["register"]
    found: dict[str, Samples] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if (serial := serial_of(load, row)) is None:
            continue
        if row[column := stamp_column(row)] is None:
            load.fail(row, column, Message("a value is required."))
            continue
        status = _status(load, row)
        is_estimate = bool(row.get("estimated")) or status is Status.ESTIMATED
        for register, value, is_demand in _values(load, row):
            if status is Status.UNUSABLE:
                value = None
            elif status is Status.NO_USE and value is None:
                value = ZERO
            found[serial][register].append(Sample(row, row[column], value, is_demand, is_estimate))
    return {serial: _with_capacitive_apart(own) for serial, own in found.items()}


def _status(load: Load, row: Row) -> Status | None:
    if not (text := row.get("status")):
        return None
    if (status := channels.status_of(text)) is None:
        load.warn(Message("The status «%(status)s» is not known. Its values were taken as read.", status=text))
    elif status is Status.UNUSABLE:
        load.warn(Message("Values with the status «%(status)s» were taken as missing.", status=text))
    return status


def _values(load: Load, row: Row) -> Iterator[tuple[Register, Decimal | None, bool]]:
    """Each in kWh or kVArh; or in kW or kVAr, if it is a demand."""
    columns = [each.name for each in OF_A_CHANNEL if each.name in row] or ["quantity"]
    for column in columns:
        value = row.get(column)
        channel = OF_DEMAND.get(column, column)
        is_demand = column in OF_DEMAND
        if unit := _unit(load, row, column, is_alone=len(columns) == 1):
            value = value and WIDE.multiply(value, unit.size)
            channel = "kvarh" if unit.base.startswith("kVAr") else "kwh" if column == "quantity" else channel
            is_demand = not unit.base.endswith("h")
        elif column == "quantity":
            cause = Message("its unit is not known. Give it in the preview, or with --unit.")
            load.fail(row, column, cause, asks="units")
            continue
        name = (row.get("register") or "") if channel in ("kwh", "kvarh") else ""
        if name and (channel := channels.channel_of(name, is_reactive=channel == "kvarh") or "") == "":
            cause = Message("«%(text)s» does not say if it is energy taken, exported or reactive.", text=name)
            load.fail(row, "register", cause)
        elif value is not None and value < 0 and channel != "kvarh":
            load.fail(row, column, Message("%(value)s is less than the minimum, %(limit)s.", value=value, limit=0))
        else:
            yield Register(channel, name), value, is_demand


def _unit(load: Load, row: Row, column: str, *, is_alone: bool) -> Unit | None:
    """The one that is still to be applied: the reader has converted any that a channel's heading names."""
    field = load.table.field_of(column)
    stated = field.unit if field else ""
    if column == "quantity":
        unit = UNITS.get(row.get("unit") or stated)
        return unit if unit and unit.base.startswith(("kW", "kVAr")) else None
    if is_alone and stated and row.get("unit") not in (None, stated):
        load.fail(row, "unit", Message("«%(heading)s» names another unit.", heading=load.table.heading(column)))
    return UNITS.get(row.get("unit") or "") if is_alone and not stated else None


def _with_capacitive_apart(samples: Samples) -> Samples:
    """A signed reactive value is inductive above zero, and capacitive below."""
    has_its_own = any(register.channel == CAPACITIVE for register in samples)
    for register, own in list(samples.items()):
        if register.channel == "kvarh" and any(each.value and each.value < 0 for each in own):
            samples[register] = [each._replace(value=each.value and max(each.value, ZERO)) for each in own]
            if not has_its_own:
                negated = [each._replace(value=each.value and max(-each.value, ZERO)) for each in own]
                samples[register._replace(channel=CAPACITIVE)] = negated
    return samples
