"""The days that a bill covers, with their terms, energy and prices. The bills of a route share them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise

from regime_kit.rules import ContractFacts, Ladder, Period
from regimes.mx_gas.rules.daily import Piece, pieces_of
from regimes.mx_gas.rules.prices import Prices, Rate
from regimes.mx_gas.rules.terms import Service

Stay = tuple[Period, Service]


class Supply:
    def __init__(self, stays: Sequence[Stay], prices: Prices) -> None:
        self.prices = prices
        self.services = {day: service for period, service in stays for day in period}
        self._priced: dict[str, Sequence[Piece]] = {}
        self._gj: dict[Decimal, Fraction] = {}

    @classmethod
    def over(cls, contract: ContractFacts, periods: Sequence[Period], prices: Prices) -> "Supply":
        stays = tuple(_stays(contract, periods))
        return prices.kept(stays, lambda: cls(stays, prices))

    @cached_property
    def heat(self) -> dict[date, Decimal]:
        """GJ in a metered m³."""
        return {
            day: service.pressure_factor * self.prices.parameter("calorific_value", day).value
            for day, service in self.services.items()
        }

    @cached_property
    def gj_for_a_daily_m3(self) -> Fraction:
        return Fraction(sum(self.heat.values()))

    def gj_in(self, m3: Decimal) -> Fraction:
        """Spread evenly over the days."""
        if m3 not in self._gj:
            self._gj[m3] = self.gj_for_a_daily_m3 * Fraction(m3) / len(self.services)
        return self._gj[m3]

    def priced(self, concept: str, rate_on: Callable[[date], Rate | None], daily_m3: Fraction) -> Sequence[Piece]:
        """For a concept whose rate is the same whatever the use."""
        if concept not in self._priced:
            self._priced[concept] = pieces_of(self.heat, rate_on)
        return [Piece(each.first, each.last, each.quantity * daily_m3, each.rate) for each in self._priced[concept]]

    @cached_property
    def has_blocks(self) -> bool:
        ladders = (ladder for day in self.services for ladder in self._ladders(day))
        return any(ladder and len(ladder.steps) > 1 for ladder in ladders)

    def flat_distribution(self, day: date) -> Rate:
        return self.prices.charge("distribution", self.services[day], day)

    def distribution_in_blocks(self, daily_m3: Fraction, monthly_gj: Fraction) -> Sequence[Piece]:
        pieces: list[Piece] = []
        for first, last, heat in self._under_one_price_list:
            rate = self.prices.charge("distribution", self.services[first], first, monthly_gj)
            if pieces and pieces[-1].rate == rate:
                pieces[-1] = replace(pieces[-1], last=last, quantity=pieces[-1].quantity + heat * daily_m3)
            else:
                pieces.append(Piece(first, last, heat * daily_m3, rate))
        return pieces

    @cached_property
    def _under_one_price_list(self) -> list[tuple[date, date, Fraction]]:
        """The first and last of each run of days with the same terms and blocks, and its GJ for a m³ a day."""
        runs = (list(run) for _, run in groupby(self.heat, lambda day: (self.services[day], self._ladders(day))))
        return [(run[0], run[-1], Fraction(sum(self.heat[day] for day in run))) for run in runs]

    def _ladders(self, day: date) -> list[Ladder | None]:
        service = self.services[day]
        return [self.prices.ladder("distribution", tariff, day) for tariff in (service.tariff, service.negotiated)]


def _stays(contract: ContractFacts, periods: Sequence[Period]) -> Iterator[Stay]:
    """The periods, cut wherever the terms change."""
    for period in periods:
        if len(contract.terms) == 1:
            yield period, Service.of(contract, period.start)
            continue
        changes = {terms.valid_from for terms in contract.terms if terms.valid_from and terms.valid_from in period}
        for start, end in pairwise(sorted({period.start, *changes, period.end})):
            yield Period(start, end), Service.of(contract, start)
