"""Names in new rows that are no fault, but may not give what their writer expects."""

from collections.abc import Collection, Iterator

from core.imports.kinds import Load
from core.values.messages import Message
from core.values.text import fold
from tariffs import books
from tariffs.expressions import Past
from tariffs.models import ScheduleRow
from tariffs.schedules import stored
from tariffs.schedules.names import IN_BANDS, LINE, code_of
from tariffs.schedules.rows import Row, is_metered
from tariffs.schedules.rules import ScheduleRules
from tariffs.schedules.vocabulary import Vocabulary


def warn_of_names(load: Load, rules: ScheduleRules) -> None:
    own = [row for row in stored.rows_in(ScheduleRow.objects.filter(batch=load.batch)) if row.quantity]
    for warning in (*_new_parameters(load, own, rules), *_unknown_bands(load, own), *_new_histories(load, own)):
        load.warn(warning)


def _new_parameters(load: Load, own: Collection[Row], rules: ScheduleRules) -> Iterator[Message]:
    """A misspelt name is a parameter too, so each new one is named."""
    read = {name.name for row in own for name in row.names}
    every = stored.schedule_book(load.utility.pk, load.revision, draft=load.batch).every_row()
    entered = books.parameters(load.utility, load.revision).names
    for name in Vocabulary.of(every, rules.workings).parameters:
        if name in read and name not in entered:
            yield Message("«%(name)s» is read as a parameter. Enter its value, or check its spelling.", name=name)


def _unknown_bands(load: Load, own: Collection[Row]) -> Iterator[Message]:
    sets = stored.band_sets(load.utility.pk, load.revision)
    for row in own:
        known = {each.band for (tariff, _), starts in sets.items() if tariff == fold(row.tariff) for each in starts}
        for name in row.names:
            if known and name.name in IN_BANDS and name.scope and code_of(name.scope) not in known:
                yield Message("Tariff %(tariff)s has no band «%(band)s» so far.", tariff=row.tariff, band=name.scope)


def _new_histories(load: Load, own: Collection[Row]) -> Iterator[Message]:
    before = stored.schedule_book(load.utility.pk, load.revision).every_row()
    kept = {each.of for row in before for each in row.operands if isinstance(each, Past)}
    for past in (each for row in own for each in row.operands if isinstance(each, Past)):
        if past.of not in kept and past.of.name != LINE and not is_metered(past.of):
            yield Message(
                "Earlier bills did not keep «%(name)s», so its history starts with the next bill. A use or a line has "
                "all of its own.",
                name=str(past.of),
            )
