"""Meters: the one that a contract begins with, and each that replaces it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import DateField, F, Value
from django.db.models.functions import Cast, Coalesce

from core.files.columns import Column, Day, Number, Text, YesNo, lost_zeros
from core.files.faults import Doubt
from core.files.tables import Row
from core.imports.history import save_with_history
from core.imports.kinds import Load
from core.storage.database import rows_of
from core.values.messages import Message
from core.values.periods import DAY
from customers.models import Meter

METER = Column(
    "meter",
    Message("Meter"),
    Text(40),
    headers="medidor|contador|número de medidor|no medidor|núm medidor|serie del medidor|meter number|meter id",
)
METER_OPTION = Column(
    "meter", Message("Meter"), Text(40), required=False, help=Message("Only for a file with no meter column.")
)
FITTING_COLUMNS = (
    Column(
        "meter_digits",
        Message("Digits of the dial"),
        Number(least=1, most=12, whole=True),
        required=False,
        headers="dígitos|dígitos del medidor",
        help=Message("Without them, a reading that falls is never taken for a rollover."),
    ),
    Column("multiplier", Message("Multiplier"), Number(above=0), required=False, headers="multiplicador|factor"),
    Column("seals", Message("Seals"), Text(), required=False, headers="precintos|sellos"),
    Column(
        "sealed_by",
        Message("Crew and person who sealed it"),
        Text(),
        required=False,
        headers="precintado por|cuadrilla",
    ),
)
SWAP_COLUMNS = (
    Column(
        "installed",
        Message("Day of the swap"),
        Day(),
        required=False,
        headers="instalado|fecha de instalación|fecha del cambio",
        help=Message("For a meter that replaces another. Both need a reading on that day."),
    ),
    Column(
        "closes_period",
        Message("The swap is on a regular reading day"),
        YesNo(),
        required=False,
        headers="cierra periodo",
        help=Message("If so, its readings end a billing period."),
    ),
)
FIELDS = {
    "meter_digits": "digits",
    "multiplier": "multiplier",
    "seals": "seals",
    "sealed_by": "sealed_by",
    "closes_period": "closes_period",
}


def serial_of(load: Load, row: Row) -> str | None:
    """The row's meter, or the one given for the whole file; or None, after reporting a fault."""
    given = load.options.get("meter")
    if not (given or "meter" in row or load.table.has("meter")):
        raise Doubt(Message("it has no meter column. Name the meter in the form, or with --meter."), asks="options")
    if (serial := row.get("meter") or given) is None:
        load.fail(row, "meter", Message("a value is required."))
    elif given and serial != given:
        load.fail(row, "meter", Message("the file was given for meter %(meter)s.", meter=given))
        return None
    return serial


def fit_meters(load: Load, rows: Sequence[Row], contracts: Mapping[str, int]) -> None:
    """Create or correct the meters that the rows name, in a fixed number of queries. An empty cell changes nothing."""
    fitted: dict[int, list[Meter]] = defaultdict(list)
    for meter in Meter.objects.filter(contract__in=contracts.values()):
        fitted[meter.contract_id].append(meter)
    touched: dict[int, Meter] = {}
    placed = []
    for row in sorted(rows, key=lambda row: row.get("installed") or date.min):
        own = fitted[contracts[row["contract"]]]
        known = next((each for each in own if each.serial == row["meter"]), None)
        meter = known or Meter(
            utility=load.utility, contract_id=contracts[row["contract"]], serial=row["meter"], multiplier=Decimal(1)
        )
        before = _record(known) if known else None
        if not _place(load, row, meter, own, touched):
            continue
        for column, name in FIELDS.items():
            if row.get(column) is not None:
                setattr(meter, name, row[column])
        if load.compare(f"{row['contract']} · {meter.serial}", before, _record(meter)):
            touched[id(meter)] = meter
        placed.append((row, meter))
    if not load.faults:
        save_with_history(load, Meter, touched.values(), [*FIELDS.values(), "installed_date", "removed_date"])
        _refuse_double_duty(load, placed)


def _record(meter: Meter) -> dict[str, Any]:
    return {column: getattr(meter, name) for column, name in FIELDS.items()} | {"installed": meter.installed_date}


def _place(load: Load, row: Row, meter: Meter, own: list[Meter], touched: dict[int, Meter]) -> bool:
    """Puts a new meter after the contract's last, or moves the day of a swap. False if that cannot be."""
    day = row.get("installed")
    others = [each for each in own if each is not meter]
    is_new = len(others) == len(own)
    if is_new and others and day is None:
        cause = Message(
            "the contract has meter %(meter)s. To replace it, record a swap, with its day.", meter=others[-1].serial
        )
        load.fail(row, "meter", cause)
        return False
    if day and not is_new and not others and row.get("multiplier") not in (None, meter.multiplier):
        cause = Message("a multiplier holds for all of a meter's days. Leave the day empty, or record a swap.")
        load.fail(row, "installed", cause)
        return False
    if is_new and row.get("multiplier") is None and any(each.multiplier != 1 for each in others):
        load.fail(row, "multiplier", Message("the meter before it has a multiplier. Give this one's, even if it is 1."))
        return False
    if day and day != meter.installed_date and others:
        previous = next(
            (each for each in others if each.removed_date == (None if is_new else meter.installed_date)), None
        )
        if previous is None or not (previous.installed_date or date.min) < day < (meter.removed_date or date.max):
            load.fail(row, "installed", Message("a swap must come after the one before it, and before the next."))
            return False
        previous.removed_date = meter.installed_date = day
        touched[id(previous)] = previous
    if is_new:
        own.append(meter)
    return True


def _refuse_double_duty(load: Load, placed: Sequence[tuple[Row, Meter]]) -> None:
    stays = stays_of(load, {meter.serial for _, meter in placed})
    for row, meter in placed:
        mine = next(stay for stay in stays[meter.serial] if stay.pk == meter.pk)
        for other in stays[meter.serial]:
            if other.pk != mine.pk and max(other.first_day, mine.first_day) < min(other.last_day, mine.last_day):
                cause = Message(
                    "meter %(meter)s is at contract %(contract)s on those days.",
                    meter=meter.serial,
                    contract=other.code,
                )
                load.fail(row, "meter", cause)


class Stay(NamedTuple):
    """A meter's time at a contract."""

    pk: int
    serial: str
    digits: int | None
    multiplier: Decimal
    # The contract's.
    code: str
    # Those on which it is read there.
    first_day: date
    last_day: date


def stays_of(load: Load, serials: Iterable[str]) -> dict[str, list[Stay]]:
    """By serial."""
    meters = Meter.objects.filter(utility=load.utility, serial__among=set(serials)).annotate(
        code=F("contract__code"),
        first_day=Coalesce("installed_date", "contract__start_date"),
        last_day=Coalesce("removed_date", Cast(F("contract__end_date") + DAY, DateField()), Value(date.max)),
    )
    found = defaultdict(list)
    for stay in map(Stay._make, rows_of(meters.values_list(*Stay._fields))):
        found[stay.serial].append(stay)
    return found


def stays_on(load: Load, row: Row, stays: Mapping[str, Sequence[Stay]], serial: str, day: date) -> Sequence[Stay]:
    """The meter's stays that a day's data belongs to, in order, or none after reporting a fault.

    There are two on the day that it passes from one contract to the next.
    """
    own = stays.get(serial, ())
    if not own:
        load.fail(
            row,
            "meter",
            Message(
                "there is no meter «%(meter)s». Import its contract first. %(hint)s",
                meter=serial,
                hint=_in_another_case(load, serial) or lost_zeros(serial),
            ),
        )
        return ()
    if len(own) == 1 and own[0].first_day <= day <= own[0].last_day:
        return own
    if covering := [stay for stay in own if stay.first_day <= day <= stay.last_day]:
        return sorted(covering, key=lambda stay: stay.first_day)
    load.warn(Message("Meter %(meter)s has data from outside its time in service. It is not billed.", meter=serial))
    if len(own) > 1:
        cause = Message("meter %(meter)s has served several contracts, and this day fits no single one.", meter=serial)
        load.fail(row, "meter", cause)
        return ()
    return own


def _in_another_case(load: Load, serial: str) -> Message | None:
    alike = Meter.objects.filter(utility=load.utility, serial__in={serial.upper(), serial.lower()} - {serial}).first()
    return Message("There is one written «%(code)s».", code=alike.serial) if alike else None
