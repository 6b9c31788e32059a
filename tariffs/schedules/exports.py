"""A utility's schedules, bands and holidays, in the columns that import them."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from core.exports import Export, Selection
from core.files.grids import as_text
from core.imports.revisions import latest_revision
from core.values.messages import Message
from core.values.text import fold
from tariffs.models import TimeBand
from tariffs.schedules import stored

Rows = Iterator[tuple[Any, ...]]


def _day(selection: Selection) -> date:
    return selection.day or selection.period or selection.utility.today()


def schedule(selection: Selection) -> Rows:
    book = stored.schedule_book(selection.utility.pk, latest_revision())
    for tariff in sorted({fold(row.tariff) for row in book.every_row()}):
        for row in book.own_rows(tariff, _day(selection)).values():
            yield (
                *(row.tariff, row.concept, row.valid_from, row.quantity, row.kind, row.label, row.unit, row.rate),
                *(row.when, as_text(row.is_taxed), row.payee, row.clause, row.position, row.valid_until, row.source),
                *(row.standing, None),
            )


def bands(selection: Selection) -> Rows:
    sets = stored.band_sets(selection.utility.pk, latest_revision())
    spelt = {
        fold(code): code for code in TimeBand.objects.filter(utility=selection.utility).values_list("tariff", flat=True)
    }
    latest = dict(key for key in sorted(sets) if key[1] <= _day(selection))
    for tariff, day in latest.items():
        for each in sets[tariff, day]:
            yield spelt[tariff], day, each.days, f"{each.start:%H:%M}", each.band, each.season_from


def holidays(selection: Selection) -> Rows:
    return iter(sorted(stored.holidays(selection.utility.pk, latest_revision()).items()))


EXPORTS = (
    Export(
        name="schedule",
        title=Message("Tariff schedule"),
        columns=(
            *("tariff", "concept", "valid_from", "quantity", "kind", "label", "unit", "rate", "when", "taxed"),
            *("payee", "clause", "position", "valid_until", "source", "standing", "withdraw"),
        ),
        rows=schedule,
    ),
    Export(
        name="bands",
        title=Message("Time bands"),
        columns=("tariff", "valid_from", "days", "start", "band", "season_from"),
        rows=bands,
    ),
    Export(name="holidays", title=Message("Holidays of the time bands"), columns=("date", "name"), rows=holidays),
)
