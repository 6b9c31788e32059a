"""Unit costs: when one must be published, and which one prices a period."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Message, Origin, Period, Refused, fold

COMPONENTS = {
    "G": Message("Generation"),
    "T": Message("Transmission"),
    "D": Message("Distribution"),
    "Cv": Message("Retail"),
    "PR": Message("Losses"),
    "R": Message("Restrictions"),
}
COMPUTED = Message("Computed CU")
APPLIED = Message("Applied CU")
OPTION = Message("Tariff option (COT)")
DISCOUNT = Message("Discount for all users")
THRESHOLD = Fraction(3, 100)


@dataclass(frozen=True, eq=False)
class Cost:
    level: str
    month: date
    parts: Mapping[str, Decimal]
    origin: Origin
    option: Decimal = Decimal(0)
    discount: Decimal = Decimal(0)
    published: date | None = None
    # The subsidised tariffs as published, by stratum, where they were entered.
    entered: Mapping[str, Decimal] = field(default_factory=dict)

    @property
    def computed(self) -> Decimal:
        return sum(self.parts.values(), Decimal(0))

    @property
    def applied(self) -> Decimal:
        return self.computed + self.option - self.discount

    def breakdown(self) -> list[tuple[str, Message, Decimal]]:
        """Symbol, name and value, from the components down to the applied cost."""
        rows = [(name, label, self.parts[name]) for name, label in COMPONENTS.items()]
        extras = [each for each in (("COT", OPTION, self.option), ("", DISCOUNT, -self.discount)) if each[2]]
        return [*rows, *([("", COMPUTED, self.computed), *extras] if extras else []), ("CU", APPLIED, self.applied)]


class Level:
    """One voltage level's costs, in order of month."""

    def __init__(self, name: str, costs: Iterable[Cost]) -> None:
        self.name = name
        self.costs = sorted(costs, key=lambda each: each.month)
        self.publications = sorted((each for each in self.costs if each.published), key=lambda each: _day(each))
        self._days = [_day(each) for each in self.publications]

    @property
    def is_low_voltage(self) -> bool:
        """Level 1, whoever owns its assets."""
        return self.name.startswith("1")

    def of(self, month: date) -> Cost | None:
        return next((each for each in self.costs if each.month == month), None)

    def before(self, cost: Cost) -> Cost | None:
        """The last one published for an earlier month."""
        return next((each for each in reversed(self.publications) if each.month < cost.month), None)

    def variation(self, cost: Cost) -> Fraction | None:
        last = self.before(cost)
        return Fraction(cost.applied) / Fraction(last.applied) - 1 if last else None

    def is_due(self, cost: Cost) -> bool:
        return (variation := self.variation(cost)) is None or abs(variation) >= THRESHOLD

    def in_force(self, day: date) -> Cost | None:
        place = bisect_right(self._days, day)
        return self.publications[place - 1] if place else None

    def days_in_force(self, cost: Cost) -> int | None:
        """None until another is published."""
        place = self.publications.index(cost) + 1 if cost.published else len(self._days)
        return (self._days[place] - _day(cost)).days if place < len(self._days) else None

    def days_of(self, span: Period) -> list[tuple[Cost, int]]:
        """Each publication in force during the span, and on how many of its days."""
        first = max(bisect_right(self._days, span.start) - 1, 0)
        ends = [*self._days[first + 1 :], span.end]
        return [
            (cost, days)
            for cost, end in zip(self.publications[first:], ends, strict=False)
            if (days := (min(end, span.end) - max(_day(cost), span.start)).days) > 0
        ]

    def prevailing(self, span: Period) -> Cost:
        """The one in force on most days; on a tie, the lower. Raises `Refused` if more days had none."""
        counted = self.days_of(span)
        if span.days - sum(days for _, days in counted) > max((days for _, days in counted), default=0):
            raise Refused(
                Message(
                    "Level %(level)s had no published tariff on most days from %(first)s to %(last)s.",
                    level=self.name,
                    first=span.start,
                    last=span.last,
                )
            )
        return min(counted, key=lambda each: (-each[1], each[0].applied))[0]


class Schedule:
    """A retailer's costs at every level. Of two for the same level and month, the later holds."""

    def __init__(self, costs: Iterable[Cost]) -> None:
        found: dict[str, dict[date, Cost]] = defaultdict(dict)
        for cost in costs:
            found[fold(cost.level)][cost.month] = cost
        self._levels = {key: Level(own[max(own)].level, own.values()) for key, own in sorted(found.items())}

    @property
    def levels(self) -> Sequence[Level]:
        return list(self._levels.values())

    @property
    def costs(self) -> list[Cost]:
        return [cost for level in self.levels for cost in level.costs]

    def __getitem__(self, name: str) -> Level:
        return self._levels.get(fold(name)) or Level(name, ())

    def in_force(self, day: date) -> list[Cost]:
        return [cost for level in self.levels if (cost := level.in_force(day))]


def _day(cost: Cost) -> date:
    assert cost.published
    return cost.published
