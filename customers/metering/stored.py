"""Reading meter data as it stood at a revision. Each function makes one query."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from core.provenance import Origin
from customers.metering.intervals import Curve
from customers.metering.usage import Read
from customers.models import Acceptance, IntervalDay, Reading

Days = tuple[date, date]


def readings(*, meters: Collection[int], days: Days, revision: int) -> dict[int, dict[date, dict[str, Read]]]:
    rows = Reading.objects.as_of(revision).filter(meter__any=meters, date__range=days)
    latest = {
        row[:3]: row[3:]
        for row in rows.values_list("meter", "date", "register", "value", "batch", "file_row", "is_estimate")
    }
    found: dict[int, dict[date, dict[str, Read]]] = defaultdict(dict)
    for (meter, day, register), (value, batch, file_row, is_estimate) in latest.items():
        if value is not None:
            found[meter].setdefault(day, {})[register] = Read(value, Origin(batch, file_row), is_estimate)
    return dict(found)


def curves(*, meters: Collection[int], days: Days, revision: int) -> dict[tuple[int, date], Curve]:
    rows = IntervalDay.objects.as_of(revision).filter(meter__any=meters, date__range=days)
    return {
        (meter, day): Curve(kwh, kvarh, estimated, Origin(batch))
        for meter, day, kwh, kvarh, estimated, batch in rows.values_list(
            "meter", "date", "kwh", "kvarh", "estimated", "batch"
        )
    }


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
