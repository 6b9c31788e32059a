"""Reading a utility's parameters and price list as they stood at a revision."""

from django.db.models import Q

from core.models import Utility
from core.provenance import Origin, Sourced
from tariffs.models import Charge, DatedValue, Parameter
from tariffs.timeline import Entry, ValueBook


def parameters(utility: Utility, revision: int) -> ValueBook:
    """By name and scope."""
    return book(Parameter, utility_id=utility.pk, regime=utility.regime, revision=revision)


def price_list(utility: Utility, revision: int) -> ValueBook:
    """By concept and tariff."""
    return book(Charge, utility_id=utility.pk, regime=utility.regime, revision=revision)


def book(model: type[Parameter | Charge], *, utility_id: int | None, regime: str, revision: int) -> ValueBook:
    rows = model.objects.as_of(revision).filter(Q(utility=utility_id) | Q(utility=None, batch__regime=regime))
    return ValueBook(map(_entry, rows))


def _entry(row: DatedValue) -> Entry:
    origin = Origin(row.batch_id, row.file_row)
    sourced = (
        None
        if row.value is None
        else Sourced(row.value, origin, row.valid_from, row.valid_until, row.source, row.standing)
    )
    return Entry(*row.key, row.valid_from, row.utility_id is not None, sourced)
