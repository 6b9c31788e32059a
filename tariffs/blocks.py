"""Prices that change with the quantity. Pure Python.

A block is a price of its own, named `concept>floor`, with its own dates. The bare concept prices from zero.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.values.money import trimmed
from core.values.provenance import Sourced
from tariffs.timeline import ValueBook

MARK = ">"


def block_name(concept: str, floor: Decimal | int | None) -> str:
    return f"{concept}{MARK}{trimmed(floor):f}" if floor else concept


def parts_of(name: str) -> tuple[str, Decimal]:
    concept, _, floor = name.partition(MARK)
    return concept, Decimal(floor or 0)


@dataclass(frozen=True)
class Ladder:
    # Each block's floor and price, from zero up.
    steps: tuple[tuple[Decimal, Sourced], ...]

    @classmethod
    def on(cls, book: ValueBook, concept: str, tariff: str, day: date) -> "Ladder | None":
        names = [name for name in book.names if name.partition(MARK)[0] == concept]
        found = {parts_of(name)[1]: price for name in names if (price := book.at(name, tariff, day))}
        return cls(tuple(sorted(found.items()))) if 0 in found else None

    def shares(self, quantity: Fraction) -> list[tuple[Decimal, Fraction, Sourced]]:
        """Each block's floor, the part of the quantity that falls in it, and its price."""
        tops = [*(Fraction(floor) for floor, _ in self.steps[1:]), quantity]
        return [
            (floor, max(min(quantity, top) - Fraction(floor), Fraction(0)), price)
            for (floor, price), top in zip(self.steps, tops, strict=True)
        ]

    def mean(self, quantity: Fraction) -> Fraction:
        if len(self.steps) == 1 or quantity <= 0:
            return Fraction(self.steps[0][1].value)
        return sum(share * Fraction(price.value) for _, share, price in self.shares(quantity)) / quantity
