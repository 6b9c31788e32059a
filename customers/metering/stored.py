"""Reading meter data as it stood at a revision. Each function makes a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet
from django.db.models.lookups import IsNull

from core.storage.database import fetch, rows_of
from core.values.provenance import Origin
from customers.metering.intervals import Curve
from customers.metering.registers import WHOLE_READINGS, Dials
from customers.metering.usage import Read
from customers.models import Acceptance, IntervalDay, Reading

Days = tuple[date, date]
DIALS = """
    SELECT meter, register COLLATE "C", array_agg(day ORDER BY day, id), array_agg(value ORDER BY day, id),
        bool_or(is_restart)
    FROM ({rows}) chosen (meter, register, day, value, id, is_restart) GROUP BY 1, 2
"""


def _readings_of(meters: Collection[int], days: Days, revision: int) -> QuerySet[Reading]:
    """Of one meter and day, the oldest comes first. The rest of the order is the index's, which spares a slow sort."""
    rows = Reading.objects.as_of(revision).filter(meter__any=meters, date__range=days)
    return rows.order_by("meter_id", "date", *rows.query.order_by)


def readings(*, meters: Collection[int], days: Days, revision: int) -> dict[int, dict[date, dict[str, Read]]]:
    rows = _readings_of(meters, days, revision)
    fields = ("meter", "date", "register", "value", "batch", "file_row", "is_estimate", "is_restart", "use")
    found: dict[int, dict[date, dict[str, Read]]] = defaultdict(dict)
    for meter, day, register, value, batch, file_row, *marks in rows_of(rows.values_list(*fields)):
        if value is not None:
            found[meter].setdefault(day, {})[register] = Read(value, Origin(batch, file_row), *marks)
        elif (own := found[meter].get(day)) and own.pop(register, None) and not own:
            del found[meter][day]
    return dict(found)


def days_read(*, meters: Collection[int], days: Days, revision: int) -> dict[int, list[date]]:
    """By meter, once for each register."""
    rows = _readings_of(meters, days, revision)
    latest = {
        row[:3]: row[3] for row in rows_of(rows.values_list("meter", "date", "register", IsNull(F("value"), True)))
    }
    found = defaultdict(list)
    for (meter, day, _), is_withdrawn in latest.items():
        if not is_withdrawn:
            found[meter].append(day)
    return found


def dials(*, meters: Collection[int], days: Days, revision: int) -> Dials:
    """The same with no origins, at a row a register however many days it covers.

    Readings load one file at a time and need no approval, so their ids run in the order of their revisions.
    """
    rows = _readings_of(meters, days, revision).order_by()
    statement, parameters = rows.values_list(
        "meter", "register", "date", "value", "pk", "is_restart"
    ).query.sql_with_params()
    found: dict[int, dict[str, Any]] = defaultdict(dict)
    restarted = set[int]()
    for meter, register, dates, values, has_restart in fetch(DIALS.format(rows=statement), *parameters):
        found[meter][register] = dates, values
        restarted.update([meter] if has_restart else ())
    # Days and values alone would hide a gap, so those meters' readings come whole.
    for meter, by_day in (readings(meters=restarted, days=days, revision=revision) if restarted else {}).items():
        found[meter] = {WHOLE_READINGS: by_day}
    return found


def curves(*, meters: Collection[int], days: Days, revision: int) -> dict[tuple[int, date], Curve]:
    rows = IntervalDay.objects.as_of(revision).filter(meter__any=meters, date__range=days)
    fields = ("meter", "date", "kwh", "kvarh", "estimated", "batch", "step", "kwh_export", "kvarh_capacitive")
    return {
        (meter, day): Curve(kwh, kvarh, estimated, Origin(batch), *rest)
        for meter, day, kwh, kvarh, estimated, batch, *rest in rows.values_list(*fields)
    }


def first_interval_day(*, meters: Collection[int], revision: int) -> date | None:
    days = IntervalDay.objects.as_of(revision).filter(meter__any=meters).values_list("date", flat=True)
    return days.order_by("date").first()


def last_steps(*, meters: Collection[int], revision: int) -> dict[int, int]:
    """By meter: the minutes in the intervals of its last day."""
    rows = IntervalDay.objects.as_of(revision).filter(meter__any=meters)
    return dict(rows.order_by("meter", "-date", "-pk").distinct("meter").values_list("meter", "step"))


def daily_totals(*, meters: Collection[int], days: Days, revision: int) -> dict[tuple[int, date], Decimal]:
    """Of the days that have no gap."""
    rows = IntervalDay.objects.as_of(revision).filter(meter__any=meters, date__range=days)
    latest = {
        (meter, day): (total, gaps) for meter, day, total, gaps in rows.values_list("meter", "date", "total", "gaps")
    }
    return {key: total for key, (total, gaps) in latest.items() if not gaps}


def acceptances(*, contracts: Collection[int], revision: int) -> set[tuple[int, date, Decimal]]:
    return set(
        Acceptance.objects.as_of(revision)
        .filter(contract__any=contracts)
        .values_list("contract", "end_date", "quantity")
    )
