"""Reading the regime's inputs as they stood at a revision. With `draft`, as if that batch were approved."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Model

from regime_kit.app import Batch, Utility, books, suppositions
from regime_kit.rules import Origin, Sourced, add_months, fold, month_name
from regimes.co_creg.models import Call, HourlyCost, IcrCost, PoolPrice, UnitCost, WholesaleLine
from regimes.co_creg.rules.components import Purchase
from regimes.co_creg.rules.costs import COMPONENTS, Cost, Schedule
from regimes.co_creg.rules.hourly import REPLACED, Hour
from regimes.co_creg.rules.strata import Tariffs
from regimes.co_creg.rules.terms import SUBSIDISED

KEYS: dict[type[Model], tuple[str, ...]] = {
    UnitCost: ("level", "month"),
    HourlyCost: ("level", "month", "hour"),
    WholesaleLine: ("month", "reference"),
    IcrCost: ("market", "year", "concept"),
    Call: ("reference",),
    PoolPrice: ("date", "hour"),
}


def key_of(values: Any) -> tuple[Any, ...]:
    """Case and accents tell no two rows apart."""
    return tuple(fold(each) if isinstance(each, str) else each for each in values)


def latest(
    model: Any, utility: Utility, revision: int, draft: Batch | None = None, **only: Any
) -> dict[tuple[Any, ...], Any]:
    rows = [
        *model.objects.as_of(revision).filter(utility=utility, **only),
        *(model.objects.filter(batch=draft) if draft else ()),
    ]
    found = {key_of(getattr(row, name) for name in KEYS[model]): row for row in rows}
    return {key: row for key, row in found.items() if not row.withdraw}


def _stated(row: Model, names: Any) -> dict[str, Decimal]:
    return {name: value for name in names if (value := getattr(row, name)) is not None}


def supposed_key(component: str, level: str, month: date) -> tuple[str, str, str]:
    return "cost", component, f"{level} · {month_name(month)}"


def _parts(row: UnitCost) -> dict[str, Decimal]:
    values = supposed.values if (supposed := suppositions.current()) else {}
    stated = _stated(row, COMPONENTS)
    return {name: values.get(supposed_key(name, row.level, row.month), value) for name, value in stated.items()}


def schedule(utility: Utility, revision: int, draft: Batch | None = None) -> Schedule:
    return Schedule(
        Cost(
            *(row.level, row.month, _parts(row), Origin(row.batch_id, row.file_row)),
            *(row.COT or Decimal(0), row.discount or Decimal(0), row.published_date, _stated(row, SUBSIDISED)),
        )
        for row in latest(UnitCost, utility, revision, draft).values()
    )


def tariffs(utility: Utility, revision: int, draft: Batch | None = None) -> Tariffs:
    return Tariffs(schedule(utility, revision, draft), books.parameters(utility, revision))


def hours(utility: Utility, revision: int, draft: Batch | None = None) -> dict[tuple[str, date], list[Hour]]:
    found = defaultdict(list)
    for (level, month, number), row in sorted(latest(HourlyCost, utility, revision, draft).items()):
        origin = Origin(row.batch_id, row.file_row)
        found[level, month].append(Hour(number, row.band, _stated(row, REPLACED), row.load, row.frontier_load, origin))
    return dict(found)


def purchases(utility: Utility, revision: int) -> list[Purchase]:
    rows = sorted(latest(WholesaleLine, utility, revision).items())
    return [Purchase(row.month, row.reference, row.kwh, row.amount, row.corrects) for _, row in rows]


def pool_prices(utility: Utility, revision: int, months: Collection[date]) -> dict[tuple[date, int], Sourced]:
    if not months:
        return {}
    rows = latest(PoolPrice, utility, revision, date__gte=min(months), date__lt=add_months(max(months), 1))
    return {(row.date, row.hour): Sourced(row.price, Origin(row.batch_id, row.file_row)) for row in rows.values()}
