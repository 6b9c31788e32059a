"""Which dated value is in force on a day. Pure Python, so that rules can use it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from core.values.messages import Message, Refused
from core.values.periods import DAY
from core.values.provenance import Sourced
from core.values.terms import term
from core.values.text import fold
from core.values.value_class import value_class

PARAMETER = "parameter"
CHARGE = "charge"


@value_class
class DatedValue:
    """`sourced` is None where the entry withdraws the value that starts on that day."""

    name: str
    scope: str
    valid_from: date
    own: bool
    sourced: Sourced | None


class Wanted(NamedTuple):
    """A value that is needed on a day, and that the utility does not have then."""

    # `parameter` or `charge`.
    part: str
    name: str
    scope: str
    day: date


class Absence(Message):
    """A message that also tells a program which values would cure it."""

    __slots__ = ("wanted",)
    wanted: Sequence[Wanted]

    @classmethod
    def of(cls, message: Message, *wanted: Wanted) -> "Absence":
        absence = cls(message.text, **message.values)
        absence.wanted = wanted
        return absence


def wanted_by(message: object) -> Iterator[Wanted]:
    """What the message, or any that it quotes, says is absent."""
    if isinstance(message, Absence):
        yield from message.wanted
    elif isinstance(message, Message):
        for value in message.values.values():
            yield from wanted_by(value)


class ValueBook:
    """Dated values by name and scope. Entries come oldest first: a later one for the same day supersedes."""

    def __init__(self, entries: Iterable[DatedValue], part: str = PARAMETER) -> None:
        self.part = part
        by_day: dict[tuple[str, str, bool], dict[date, Sourced | None]] = defaultdict(dict)
        self._spelling: dict[tuple[str, str], str] = {}
        for entry in entries:
            by_day[entry.name, fold(entry.scope), entry.own][entry.valid_from] = entry.sourced
            self._spelling[entry.name, fold(entry.scope)] = entry.scope
        self.names = {name for name, _ in self._spelling}
        self._lines = {key: _timeline(values) for key, values in by_day.items()}
        self._found: dict[tuple[str, str, date], Sourced | None] = {}

    def named(self) -> list[tuple[str, str]]:
        """Each name and scope that ever had an entry."""
        return [(name, scope) for (name, _), scope in sorted(self._spelling.items())]

    def at(self, name: str, scope: str, day: date) -> Sourced | None:
        """The value in force that day. A utility's own wins over a shipped one."""
        try:
            return self._found[name, scope, day]
        except KeyError:
            started = (self._started(name, scope, own, day) for own in (True, False))
            found = next((each for each in started if each and day <= (each.valid_until or day)), None)
            return self._found.setdefault((name, scope, day), found)

    def require(self, name: str, scope: str, day: date) -> Sourced:
        """As `at`. Raises `Refused` if there is none."""
        if (found := self.at(name, scope, day)) is None:
            raise Refused(self.absence(name, scope, day))
        return found

    def latest(self, name: str, scope: str, day: date) -> Sourced | None:
        """The last value to have started by that day, even if it has expired."""
        found = [each for own in (True, False) if (each := self._started(name, scope, own, day))]
        return max(found, key=lambda each: each.valid_from or date.min, default=None)

    def absence(self, name: str, scope: str, day: date) -> Message:
        """Why no value is in force that day."""
        last = self.latest(name, scope, day)
        named = term(name, scope, code=f"{name} ({scope})" if scope else name)
        if last and last.valid_until:
            cause = Message("The parameter %(name)s expired on %(day)s.", name=named, day=last.valid_until)
        else:
            cause = Message("The parameter %(name)s has no value on %(day)s.", name=named, day=day)
        return Absence.of(cause, Wanted(self.part, name, scope, day))

    def next_start(self, name: str, scope: str, day: date) -> date | None:
        """The first day after that one on which a value starts."""
        lines = (self._lines.get((name, fold(scope), own), ((), ())) for own in (True, False))
        return min((start for starts, _ in lines for start in starts if start > day), default=None)

    def turning_days(self, names: Collection[str]) -> set[date]:
        """On which a value of any of those names starts, or has just ended."""
        values = [value for key, (_, line) in self._lines.items() if key[0] in names for value in line]
        starts = {value.valid_from for value in values if value.valid_from}
        return starts | {value.valid_until + DAY for value in values if value.valid_until}

    def in_force(self, day: date) -> Iterator[tuple[str, str, Sourced]]:
        for name, scope in self.named():
            if found := self.at(name, scope, day):
                yield name, scope, found

    def lapsed(self, day: date) -> Iterator[tuple[str, str]]:
        """The names and scopes that had a value before that day, and have none on it."""
        for name, scope in self.named():
            if self.latest(name, scope, day) and not self.at(name, scope, day):
                yield name, scope

    def _started(self, name: str, scope: str, own: bool, day: date) -> Sourced | None:
        starts, values = self._lines.get((name, fold(scope), own), ((), ()))
        index = bisect_right(starts, day)
        return values[index - 1] if index else None


def _timeline(values: dict[date, Sourced | None]) -> tuple[list[date], list[Sourced]]:
    """Each value ends where it says, or on the eve of the next if that comes first."""
    starts = sorted(day for day, value in values.items() if value)
    line = [value for day in starts if (value := values[day])]
    for index, following in enumerate(starts[1:]):
        if (line[index].valid_until or date.max) >= following:
            line[index] = replace(line[index], valid_until=following - DAY)
    return starts, line
