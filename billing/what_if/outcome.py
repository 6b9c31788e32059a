"""What a what-if found, in a chunk or in all of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from core.values.money import ZERO

# The histogram's edges, in per cent. A bill that does not change has a bar of its own, in the middle.
EDGES = (1, 2, 5, 10, 20)
MOST_NAMED = 10


class Change(NamedTuple):
    before: Decimal
    after: Decimal
    bills: int = 1
    # Of one bill.
    tariff: str = ""
    document: int = 0
    number: str = ""
    contract: str = ""
    use: str = ""

    @property
    def amount(self) -> Decimal:
        return self.after - self.before

    @property
    def percent(self) -> Fraction | None:
        return 100 * Fraction(self.amount) / abs(Fraction(self.before)) if self.before else None

    def plus(self, other: "Change") -> "Change":
        return Change(self.before + other.before, self.after + other.after, self.bills + other.bills)

    @property
    def bar(self) -> int:
        if not self.amount:
            return len(EDGES) + 1
        size = len(EDGES) if self.percent is None else bisect_left(EDGES, abs(self.percent))
        return len(EDGES) + 2 + size if self.amount > 0 else len(EDGES) - size


NOTHING = Change(ZERO, ZERO, 0)


@dataclass
class Outcome:
    """Totals are with taxes, and revenue without."""

    total: Change = NOTHING
    revenue: dict[str, Change] = field(default_factory=dict)
    bars: list[int] = field(default_factory=lambda: [0] * (2 * len(EDGES) + 3))
    typical: list[Change] = field(default_factory=list)
    # The bills that fall most and those that rise most, in that order.
    extremes: list[Change] = field(default_factory=list)

    @property
    def all_revenue(self) -> Change:
        total = NOTHING
        for each in self.revenue.values():
            total = total.plus(each)
        return total

    @property
    def gains(self) -> list[Change]:
        return [each for each in self.extremes if each.amount < 0]

    @property
    def losses(self) -> list[Change]:
        return [each for each in reversed(self.extremes) if each.amount > 0]

    @property
    def counts(self) -> tuple[int, int, int]:
        """Of the bills that fall, stay and rise."""
        return sum(self.bars[: len(EDGES) + 1]), self.bars[len(EDGES) + 1], sum(self.bars[len(EDGES) + 2 :])

    def add_revenue(self, tariff: str, change: Change) -> None:
        self.revenue[tariff] = self.revenue.get(tariff, NOTHING).plus(change)

    def rank(self, changes: Iterable[Change]) -> None:
        ranked = sorted([*self.extremes, *changes], key=lambda each: (each.amount, each.document))
        falling, rising = (find(ranked, ZERO, key=lambda each: each.amount) for find in (bisect_left, bisect_right))
        self.extremes = ranked[:falling][:MOST_NAMED] + ranked[rising:][-MOST_NAMED:]

    def to_json(self) -> dict[str, Any]:
        return {
            "total": _stored(self.total),
            "revenue": {tariff: _stored(each) for tariff, each in self.revenue.items()},
            "bars": self.bars,
            "typical": list(map(_stored, self.typical)),
            "extremes": list(map(_stored, self.extremes)),
        }

    @classmethod
    def sum_of(cls, parts: Iterable[dict[str, Any]]) -> "Outcome":
        whole = cls()
        for part in parts:
            whole.total = whole.total.plus(_read(part["total"]))
            for tariff, each in part["revenue"].items():
                whole.add_revenue(tariff, _read(each))
            whole.bars = [one + other for one, other in zip(whole.bars, part["bars"], strict=True)]
            whole.typical += map(_read, part["typical"])
            whole.rank(map(_read, part["extremes"]))
        whole.typical.sort(key=lambda each: (each.tariff, each.before))
        return whole


def _stored(change: Change) -> list[Any]:
    return [str(change.before), str(change.after), *change[2:]]


def _read(stored: list[Any]) -> Change:
    return Change(Decimal(stored[0]), Decimal(stored[1]), *stored[2:])
