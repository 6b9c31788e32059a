"""Reading market data as it stood at a revision. Each function makes one query."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from regime_kit.app import Utility
from regime_kit.rules import Origin, Sourced, squash
from regimes.mx_sur.models import CapacityCost, MarketCost, MeasuredDemand, PriceDay, SettledDay, ZoneDay
from regimes.mx_sur.rules.inputs import MarketCharge

Hours = dict[int, tuple[Sequence[Decimal], Origin]]
Days = tuple[date, date]


def overlay(rows: Iterable[Sequence[Any]], *, key_width: int) -> dict[Any, Hours]:
    """Each row is a key, a batch id, the file's row numbers and one or more arrays of values, by hour."""
    days: dict[Any, Hours] = defaultdict(dict)
    for row in rows:
        batch_id, file_rows, *arrays = row[key_width:]
        hours = days[tuple(row[:key_width])]
        # A row stored before one of its arrays existed has none.
        arrays = [array or [None] * len(file_rows) for array in arrays]
        for hour, (file_row, *values) in enumerate(zip(file_rows, *arrays, strict=True), 1):
            if any(value is not None for value in values):
                hours[hour] = (values, Origin(batch_id, file_row))
    return dict(days)


def prices(*, nodes: Collection[str], days: Days, revision: int) -> dict[tuple[str, str, str, date], Hours]:
    rows = PriceDay.objects.as_of(revision).filter(node__in=nodes, date__range=days)
    return overlay(rows.values_list("system", "market", "node", "date", "batch", "file_rows", "prices"), key_width=4)


def settlements(*, contracts: Collection[int], days: Days, revision: int) -> dict[tuple[int, date, int], Hours]:
    rows = SettledDay.objects.as_of(revision).filter(contract__any=contracts, date__range=days)
    columns = ("contract", "date", "settlement", "batch", "file_rows", "mda_mwh", "metered_mwh", "settled_mwh")
    return overlay(rows.values_list(*columns), key_width=3)


def zone_quantities(
    *, utility: Utility, zones: Collection[str], days: Days, revision: int
) -> dict[tuple[str, date, int], Hours]:
    rows = ZoneDay.objects.as_of(revision).filter(utility=utility, zone__in=zones, date__range=days)
    return overlay(rows.values_list("zone", "date", "settlement", "batch", "file_rows", "mda_mwh"), key_width=3)


def market_charges(*, utility: Utility, days: Days, revision: int) -> dict[tuple[date, str, int], MarketCharge]:
    return {
        (row.date, squash(row.concept), row.settlement): MarketCharge(
            row.concept, row.settlement, row.amount, row.supplier_mwh, Origin(row.batch_id, row.file_row)
        )
        for row in MarketCost.objects.as_of(revision).filter(utility=utility, date__range=days)
    }


def figures(
    model: type[MeasuredDemand | CapacityCost], *, contracts: Collection[int], revision: int
) -> dict[tuple[int, date], Sourced]:
    return {
        (row.contract_id, row.period): Sourced(row.value, Origin(row.batch_id, row.file_row), citation=row.source)
        for row in model.objects.as_of(revision).filter(contract__any=contracts)
    }
