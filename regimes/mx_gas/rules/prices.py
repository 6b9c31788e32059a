"""What a GJ or a month costs on a day. Each lookup raises `Held` for a value that is missing."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from regime_kit.rules import Held, Ladder, Message, Problem, Sourced, Standing, ValueBook, trimmed
from regimes.mx_gas.rules.concepts import ALWAYS, HEDGE, PASS_THROUGH
from regimes.mx_gas.rules.terms import Service

T = TypeVar("T")


@dataclass(frozen=True)
class Rate:
    value: Fraction
    source: Sourced | Message
    # Where it is a mean over blocks, or a sum: each part's name, quantity and price.
    parts: Sequence[tuple[Message | str, Fraction | None, Sourced]] = ()

    @classmethod
    def of(cls, found: Sourced) -> "Rate":
        return cls(Fraction(found.value), found)

    @cached_property
    def shown(self) -> Decimal:
        return trimmed(self.value)

    @property
    def is_sample(self) -> bool:
        sources = [self.source, *(price for _, _, price in self.parts)]
        return any(isinstance(each, Sourced) and each.standing == Standing.SAMPLE for each in sources)


class Prices:
    def __init__(self, parameters: ValueBook, published: ValueBook) -> None:
        self.parameters = parameters
        self.published = published
        self._kept: dict[Hashable, Any] = {}

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """For what follows from these prices and the key alone, and is asked for by many bills."""
        try:
            found: T = self._kept[key]
        except KeyError:
            found = self._kept[key] = work_out()
        return found

    def parameter(self, name: str, day: date, scope: str = "") -> Sourced:
        if found := self.parameters.at(name, scope, day):
            return found
        raise Held(Problem.of_a_parameter(self.parameters.absence(name, scope, day), day))

    def gas(self, scope: str, day: date) -> Rate | None:
        """None for a component that the utility has never had."""
        if scope in ALWAYS or self.parameters.latest("gas_price", scope, day):
            return Rate.of(self.parameter("gas_price", day, scope))
        return None

    def hedge(self, day: date) -> Rate | None:
        return Rate.of(found) if (found := self.parameters.at(HEDGE, "", day)) else None

    def pass_through(self, day: date) -> Rate | None:
        """§1.8.4: each approved cost, for as long as it was approved."""
        if PASS_THROUGH not in self.parameters.names:
            return None
        parts = [(scope, None, found) for name, scope, found in self.parameters.in_force(day) if name == PASS_THROUGH]
        total = Fraction(sum((found.value for _, _, found in parts), Decimal(0)))
        return Rate(total, Message("The sum of the parts below."), parts) if parts else None

    def charge(self, concept: str, service: Service, day: date, monthly_gj: Fraction = Fraction(0)) -> Rate:
        if found := self.optional_charge(concept, service, day, monthly_gj):
            return found
        raise Held(Problem.of_a_parameter(self.published.absence(concept, service.tariff, day), day, "charges"))

    def optional_charge(
        self, concept: str, service: Service, day: date, monthly_gj: Fraction = Fraction(0)
    ) -> Rate | None:
        """§1.8.1: the negotiated price where there is one, but never more than the list's."""
        listed = self.listed(concept, service.tariff, day, monthly_gj)
        if listed is None or not service.negotiated:
            return listed
        if not any(self.published.latest(name, service.negotiated, date.max) for name in self.published.names):
            cause = Message("The price list has no tariff %(tariff)s.", tariff=service.negotiated)
            raise Held(Problem.of_a_parameter(cause, day, "charges"))
        agreed = self.listed(concept, service.negotiated, day, monthly_gj)
        return agreed if agreed and agreed.value < listed.value else listed

    def ladder(self, concept: str, tariff: str, day: date) -> Ladder | None:
        return self.kept((concept, tariff, day), lambda: Ladder.on(self.published, concept, tariff, day))

    def listed(self, concept: str, tariff: str, day: date, monthly_gj: Fraction) -> Rate | None:
        if (ladder := self.ladder(concept, tariff, day)) is None:
            return None
        if len(ladder.steps) == 1:
            return Rate.of(ladder.steps[0][1])
        parts = [
            (Message("Above %(floor)s GJ a month", floor=floor), share, price)
            for floor, share, price in ladder.shares(monthly_gj)
        ]
        return Rate(ladder.mean(monthly_gj), Message("The mean of the blocks below, by the GJ in each."), parts)
