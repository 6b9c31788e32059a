"""Rating on tariffs other than those in force: for a what-if, or to guess at the slip behind a wrong bill."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from core.models.batches import supposing_with
from core.values.periods import add_months
from core.values.provenance import Origin, Sourced
from core.values.text import fold
from tariffs.timeline import DatedValue, ValueBook


@dataclass(frozen=True, kw_only=True)
class Supposition:
    """A *part* is `parameter`, `charge`, `formula`, or one of a regime's own."""

    # A draft that counts as approved. What it dates after `horizon` is to hold on every day.
    batch: int | None = None
    horizon: date = date.max
    # By part, name and scope: what holds on every day. None is no value.
    values: Mapping[tuple[str, str, str], Any] = field(default_factory=dict)
    # The part whose values are those of some months before, but for the names spared.
    lagging: str = ""
    months: int = 0
    spared: tuple[str, ...] = ()
    # By folded tariff, or `*`: the day whose schedule, with its bands and values, is to hold on every day.
    schedules_of: Mapping[str, date] = field(default_factory=dict)

    def schedule_day(self, tariff: str) -> date | None:
        return self.schedules_of.get(fold(tariff)) or self.schedules_of.get("*")


_current = ContextVar[Supposition | None]("supposition", default=None)
current = _current.get


@contextmanager
def supposing(supposition: Supposition | None) -> Iterator[None]:
    token = _current.set(supposition)
    try:
        with supposing_with(*[supposition.batch] if supposition and supposition.batch else ()):
            yield
    finally:
        _current.reset(token)


class SupposedBook(ValueBook):
    def __init__(self, entries: Iterable[DatedValue], part: str, supposition: Supposition) -> None:
        own = {key[1:]: value for key, value in supposition.values.items() if key[0] == part}
        super().__init__([*entries, *(DatedValue(name, scope, date.min, True, None) for name, scope in own)], part)
        self._fixed = {
            (name, fold(scope)): None if value is None else Sourced(value, Origin(supposition.batch or 0))
            for (name, scope), value in own.items()
        }
        self._months = supposition.months if supposition.lagging == part else 0
        self._spared = supposition.spared

    def at(self, name: str, scope: str, day: date) -> Sourced | None:
        return self._supposed(super().at, name, scope, day)

    def latest(self, name: str, scope: str, day: date) -> Sourced | None:
        return self._supposed(super().latest, name, scope, day)

    def _supposed(self, find: Any, name: str, scope: str, day: date) -> Sourced | None:
        if (key := (name, fold(scope))) in self._fixed:
            return (found := self._fixed[key]) and replace(found, valid_from=day)
        is_lagging = self._months and name not in self._spared and date.min < day < date.max
        return (is_lagging and find(name, scope, add_months(day, -self._months))) or find(name, scope, day)
