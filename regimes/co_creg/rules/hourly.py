"""Tariffs by hour and by band: the mean G, T and D give way to hourly ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Message, Origin, rounded
from regimes.co_creg.rules.costs import Cost
from regimes.co_creg.rules.strata import PLACES

HOURS = range(1, 25)
BANDS = {"punta": Message("Peak"), "intermedia": Message("Middle"), "valle": Message("Off-peak")}
REPLACED = ("G", "T", "D")
WEIGHTS = Message(
    "A band's D is weighted by the level's load curve and its T by the retailer's own. The circular names no curve "
    "for G, which goes as T does."
)


@dataclass(frozen=True, slots=True)
class Hour:
    """Hour 1 runs from 00:00 to 01:00."""

    number: int
    band: str
    # Those of G, T and D that differ from the month's mean.
    parts: Mapping[str, Decimal]
    load: Decimal
    frontier_load: Decimal
    origin: Origin

    def part(self, name: str, cost: Cost) -> Decimal:
        return self.parts.get(name, cost.parts[name])

    def price(self, cost: Cost) -> Decimal:
        return cost.applied + sum(self.part(name, cost) - cost.parts[name] for name in REPLACED)

    @property
    def label(self) -> str:
        return f"{self.number - 1:02}:00–{self.number:02}:00"


def band_parts(cost: Cost, hours: Sequence[Hour], band: str) -> dict[str, Fraction]:
    def mean(name: str) -> Fraction:
        own = [
            (each.part(name, cost), each.load if name == "D" else each.frontier_load)
            for each in hours
            if each.band == band
        ]
        return sum(Fraction(value) * Fraction(weight) for value, weight in own) / Fraction(
            sum(weight for _, weight in own)
        )

    return {name: mean(name) for name in REPLACED}


def band_prices(cost: Cost, hours: Sequence[Hour]) -> dict[str, Decimal]:
    rest = Fraction(cost.applied - sum(cost.parts[name] for name in REPLACED))
    return {
        band: rounded(rest + sum(band_parts(cost, hours, band).values()), PLACES)
        for band in BANDS
        if any(each.band == band for each in hours)
    }
