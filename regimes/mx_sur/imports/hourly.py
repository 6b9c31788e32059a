"""What the imports of hourly prices and hourly energy share."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from regime_kit.app import Load, Row
from regime_kit.rules import Column, Day, Message, Number, as_text
from regimes.mx_sur.rules.inputs import Hourly
from regimes.mx_sur.rules.market import hours_of, name_hours

DATE = Column(
    "date", Message("Operating day"), Day(is_daily=True), headers="fecha|día|día de operación|fecha de operación"
)
HOUR = Column("hour", Message("Hour"), Number(least=1, most=25, whole=True), headers="hora")
SETTLEMENT = Column(
    "settlement",
    Message("Settlement"),
    Number(least=0, most=999, whole=True),
    headers="liquidación|número de liquidación|num liq",
    help=Message("0 for the original. Each later one restates the whole day."),
)


class Days:
    """A file's rows gathered into days, each hour checked against its day's length."""

    def __init__(self, load: Load) -> None:
        self.load = load
        self.hours: dict[Any, dict[int, tuple[int, tuple[Decimal | None, ...]]]] = defaultdict(dict)
        self.lengths: dict[Any, int] = {}

    def add(self, key: Hashable, row: Row, *, day: date, system: str, values: tuple[Decimal | None, ...]) -> None:
        if key not in self.lengths:
            self.lengths[key] = len(hours_of(day, system))
        if row["hour"] > self.lengths[key]:
            cause = Message(
                "%(day)s has %(hours)s hours in system %(system)s.", day=day, hours=self.lengths[key], system=system
            )
            self.load.fail(row, "hour", cause)
        elif (first := self.hours[key].setdefault(row["hour"], (row.number, values)))[1] != values:
            self.load.conflict(row, first[0])

    def news(
        self,
        stored: Mapping[Any, Hourly],
        names: Mapping[Any, str],
        *,
        restated: Mapping[Any, Hourly] | None = None,
        compared: tuple[str, int] = ("metered_mwh", 1),
    ) -> Iterator[tuple[Any, list[list[Any]]]]:
        """Each day that brings something, with arrays by hour of file rows and values, empty where nothing is new.

        `restated` has the earlier settlement that a day replaces, for the preview to show beside it. `compared` is the
        column whose total it shows, and its place among an hour's values.
        """
        for key, given in self.hours.items():
            known = {hour: tuple(values) for hour, (values, _) in stored.get(key, {}).items()}
            new = {hour: entry for hour, entry in given.items() if known.get(hour) != entry[1]}
            if gaps := set(range(1, self.lengths[key] + 1)) - known.keys() - given.keys():
                self.load.warn(Message("%(day)s still lacks hour %(hours)s.", day=names[key], hours=name_hours(gaps)))
            before: dict[str, str] | None = {f"hour {hour}": _shown(known[hour]) for hour in new if hour in known}
            after = {f"hour {hour}": _shown(values) for hour, (_, values) in new.items()}
            if new and not known and (earlier := (restated or {}).get(key)):
                column, place = compared
                before = {column: f"{sum(values[place] for values, _ in earlier.values())}"}
                after = {column: f"{sum(values[place] or 0 for _, values in new.values())}", "hour": name_hours(new)}
            elif new and not before:
                before = None
                after = {"hour": name_hours(new)}
            if self.load.compare(names[key], before, after):
                blank = (None,) * (1 + len(next(iter(new.values()))[1]))
                by_hour = [
                    (new[h][0] or None, *new[h][1]) if h in new else blank for h in range(1, self.lengths[key] + 1)
                ]
                yield key, [list(array) for array in zip(*by_hour, strict=True)]


def _shown(values: Sequence[Decimal | None]) -> str:
    return " / ".join("—" if value is None else as_text(value) for value in values).removesuffix(" / —")
