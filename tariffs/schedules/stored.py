"""Reading a utility's schedules, bands and holidays as they stood at a revision."""

from dataclasses import fields
from datetime import date
from typing import Any

from django.db.models import QuerySet

from core.models import Batch
from core.models.batches import supposing_with
from core.values.provenance import Origin
from core.values.text import fold
from tariffs.models import Holiday, ScheduleRow, TimeBand
from tariffs.schedules.bands import BandBook, BandStart
from tariffs.schedules.rows import Row, ScheduleBook

# In the order of `Row`, whose last field is its origin.
COLUMNS = ["value" if each.name == "quantity" else each.name for each in fields(Row)][:-1]


def rows_in(rows: QuerySet[Any]) -> list[Row]:
    return [
        Row(*columns, origin=Origin(batch, file_row))  # type: ignore[misc]
        for *columns, batch, file_row in rows.values_list(*COLUMNS, "batch", "file_row")
    ]


def _as_of(model: Any, utility_id: int, revision: int, draft: Batch | None) -> QuerySet[Any]:
    with supposing_with(*([draft.pk] if draft else ())):
        return model.objects.as_of(revision).filter(utility=utility_id)


def schedule_book(utility_id: int, revision: int, *, draft: Batch | None = None) -> ScheduleBook:
    """With `draft`, as if that batch were approved."""
    return ScheduleBook(rows_in(_as_of(ScheduleRow, utility_id, revision, draft)))


def band_sets(utility_id: int, revision: int, *, draft: Batch | None = None) -> dict[tuple[str, date], list[BandStart]]:
    """By folded tariff and first day. A batch's rows for those two replace any earlier ones, all together."""
    by_batch: dict[tuple[str, date, int], list[BandStart]] = {}
    rows = _as_of(TimeBand, utility_id, revision, draft)
    for tariff, day, batch, *start in rows.values_list("tariff", "valid_from", "batch", *BandStart._fields):
        by_batch.setdefault((fold(tariff), day, batch), []).append(BandStart(*start))
    latest = {key[:2]: starts for key, starts in by_batch.items()}
    return {key: starts for key, starts in latest.items() if all(each.band for each in starts)}


def holidays(utility_id: int, revision: int) -> dict[date, str]:
    named = dict(_as_of(Holiday, utility_id, revision, None).values_list("date", "name"))
    return {day: name for day, name in named.items() if name}


def band_book(utility_id: int, revision: int, *, draft: Batch | None = None) -> BandBook:
    sets = band_sets(utility_id, revision, draft=draft)
    return BandBook(sets, holidays(utility_id, revision) if sets else ())
