"""Reading a utility's parameters, price list and formulas as they stood at a revision."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any, TypeVar

from django.db.models import Q

from core.models import Batch, Utility
from core.values.provenance import Origin, Sourced
from tariffs import suppositions
from tariffs.catalogue import CATALOGUES
from tariffs.models import Charge, DatedModel, Formula, Parameter
from tariffs.pliego import Pliego
from tariffs.schedules.rows import ScheduleBook
from tariffs.schedules.stored import schedule_book
from tariffs.timeline import DatedValue, ValueBook

T = TypeVar("T")
PliegoOn = Callable[[date], Pliego]
NO_VALUES = ValueBook(())

_read = ContextVar[dict[tuple[object, ...], Any] | None]("books", default=None)


@contextmanager
def read_once() -> Iterator[None]:
    """For work that loads nothing, so that a revision's books cannot change under it."""
    token = _read.set({} if (outer := _read.get()) is None else outer)
    try:
        yield
    finally:
        _read.reset(token)


def parameters(utility: Utility, revision: int) -> ValueBook:
    """By name and scope."""
    return book(Parameter, utility_id=utility.pk, regime=utility.regime, revision=revision)


def price_list(utility: Utility, revision: int) -> ValueBook:
    """By concept and tariff."""
    return book(Charge, utility_id=utility.pk, regime=utility.regime, revision=revision)


def pliegos(utility: Utility, revision: int, *, draft: Batch | None = None) -> Callable[[date], Pliego]:
    """The pliego of any day, from three queries made now. With `draft`, as if that batch were approved."""
    books = {
        name: book(model, utility_id=utility.pk, regime=utility.regime, revision=revision, draft=draft)
        for name, model in (("parameters", Parameter), ("published", Charge), ("formulas", Formula))
    }
    return functools.cache(lambda day: Pliego(day=day, defaults=CATALOGUES[utility.regime].formulas, **books))


def schedule(utility: Utility, revision: int) -> ScheduleBook:
    return _once(schedule_book, utility.pk, revision)


def _once(read: Callable[..., T], *key: Any) -> T:
    known = _read.get()
    if known is None or suppositions.current():
        return read(*key)
    if key not in known:
        known[key] = read(*key)
    return known[key]


def book(
    model: DatedModel, *, utility_id: int | None, regime: str, revision: int, draft: Batch | None = None
) -> ValueBook:
    return _once(_book, model, utility_id, regime, revision, draft)


def _book(model: DatedModel, utility_id: int | None, regime: str, revision: int, draft: Batch | None) -> ValueBook:
    rows = model.objects.as_of(revision).filter(Q(utility=utility_id) | Q(utility=None, batch__regime=regime))
    dated = ("valid_from", "valid_until", "source", "standing")
    fields = (*model.key_fields, "utility", "value", "batch", "file_row", *dated)
    drafted = model.objects.filter(batch=draft).order_by("pk").values_list(*fields) if draft else ()
    entries = (
        DatedValue(
            name, scope, rest[0], own is not None, None if value is None else Sourced(value, Origin(batch, row), *rest)
        )
        for name, scope, own, value, batch, row, *rest in (*rows.values_list(*fields), *drafted)
    )
    part = model.__name__.lower()
    supposition = suppositions.current()
    return suppositions.SupposedBook(entries, part, supposition) if supposition else ValueBook(entries, part)
