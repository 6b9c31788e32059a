"""§1.6.2.3 and Anexo D §8: the bill for distribution with gas supply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import groupby

from regime_kit.rules import (
    DAY,
    LATEST,
    MONTHS_BY_DAYS,
    ZERO,
    ContractFacts,
    Line,
    Message,
    Period,
    Rating,
    RulesVersion,
    Table,
    Usage,
    Worksheet,
    months_billed,
    months_in,
    trimmed,
    usage_tables,
    whole_cycles,
)
from regimes.mx_gas.rules import common, daily
from regimes.mx_gas.rules.concepts import BY_VOLUME, GAS, HEDGE, PASS_THROUGH
from regimes.mx_gas.rules.estimates import Estimate
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.rules.supply import Supply
from regimes.mx_gas.rules.terms import Service, clause

DAILY = Message("Each day's energy, at that day's price.")
SPREAD = Message("The corrected m³ are spread evenly over the days. Each day takes its own calorific value and price.")
BLOCKS = Message("Blocks are in GJ a month, and each prices only the GJ that fall in it.")
TRUE_UP = Message("After an estimate, all the days between the two real readings are rated, less what it charged.")
DEDUCTED = "deducted:"


@dataclass(frozen=True)
class Deduction:
    """What the estimated bill before this one charged."""

    m3: Decimal
    gj: Decimal
    amounts: Mapping[str, Decimal]

    def measures(self) -> dict[str, Decimal | str]:
        return {f"{DEDUCTED}{name}": value for name, value in {"m3": self.m3, "gj": self.gj, **self.amounts}.items()}

    @classmethod
    def from_measures(cls, kept: Mapping[str, str]) -> "Deduction | None":
        own = {name.removeprefix(DEDUCTED): Decimal(value) for name, value in kept.items() if name.startswith(DEDUCTED)}
        return cls(own.pop("m3"), own.pop("gj"), own) if own else None


@dataclass(frozen=True)
class Stretch:
    """Days in a row, within a month, on which a m³ holds the same energy."""

    first: date
    last: date
    m3: Fraction
    pressure_factor: Decimal
    calorific_value: Decimal

    @property
    def gj(self) -> Fraction:
        return self.m3 * Fraction(self.pressure_factor * self.calorific_value)


@dataclass(frozen=True)
class Bill:
    contract: ContractFacts
    span: Period
    # Of the span; or, in a true-up, from the last real reading.
    usage: Usage
    prices: Prices
    issue_date: date
    estimate: Estimate | None = None
    deduction: Deduction | None = None
    # More than one where a reading was missed and not estimated. Only rules before `MONTHS_BY_DAYS` go by it.
    cycles: int = 1
    # The m³ billed for earlier periods, oldest first.
    history: Sequence[tuple[Period, Decimal]] = field(default=())
    rules: RulesVersion = LATEST

    @cached_property
    def supply(self) -> Supply:
        return Supply.over(self.contract, self.contract.supplied(self.usage.span), self.prices)

    @property
    def services(self) -> dict[date, Service]:
        return self.supply.services

    @property
    def service(self) -> Service:
        return Service.of(self.contract, self.span.start)

    @cached_property
    def months(self) -> Fraction:
        """Of the service charge, which stays whole in a first or last period."""
        if self.contract.is_interrupted(self.span):
            return months_in(self.contract.supplied(self.span))
        if self.rules.includes(MONTHS_BY_DAYS):
            return whole_cycles(self.contract, self.span)
        room = round(months_in([self.span]) / self.service.months)
        return self.service.months * max(min(self.cycles, room), 1)

    @property
    def heat(self) -> dict[date, Decimal]:
        return self.supply.heat

    @cached_property
    def daily_m3(self) -> Fraction:
        return Fraction(self.usage.total) / len(self.services)

    @property
    def gj(self) -> Fraction:
        return self.supply.gj_in(self.usage.total)

    @property
    def monthly_gj(self) -> Fraction:
        """What the blocks are measured against."""
        if self.rules.includes(MONTHS_BY_DAYS):
            # A true-up rates the estimated period's days again, with its own.
            estimated = self.usage.span.clip(date.min, self.span.start - DAY) if self.deduction else None
            months = sum(months_billed(self.contract, span) for span in (estimated, self.span) if span)
            return self.gj / (months or months_in([self.span]))
        return self.gj / (
            self.months + (Service.of(self.contract, self.usage.span.start).months if self.deduction else 0)
        )

    @property
    def billed_m3(self) -> Decimal:
        return self.usage.total - (self.deduction.m3 if self.deduction else 0)

    @property
    def yearly_gj(self) -> Fraction:
        """As the contract states it; else at the daily mean of the last year's periods."""
        if self.service.yearly_gj is not None:
            return Fraction(self.service.yearly_gj)
        periods = [each for each in self.history if (self.span.end - each[0].end).days < 365]
        m3 = sum(m3 for _, m3 in periods) + self.billed_m3
        days = sum(each.days for each, _ in periods) + self.span.days
        return Fraction(m3 * self.heat[max(self.heat)]) / days * 365

    def stretches(self) -> list[Stretch]:
        def alike(day: date) -> tuple[int, Decimal, Decimal]:
            return day.month, self.services[day].pressure_factor, self.prices.parameter("calorific_value", day).value

        runs = ((key, list(run)) for key, run in groupby(self.services, alike))
        return [Stretch(run[0], run[-1], self.daily_m3 * len(run), *key[1:]) for key, run in runs]

    def tables(self) -> list[Table]:
        header = (Message("From"), Message("To"), "m³", Message("Pressure factor"), "GJ/m³", "GJ", Message("Source"))
        rows = [
            (*vars(each).values(), each.gj, self.prices.parameter("calorific_value", each.first).origin)
            for each in self.stretches()
        ]
        volume = self.estimate.tables() if self.estimate else usage_tables(self.usage, "m3" if self.usage.legs else "")
        return [Table(Message("From m³ to GJ"), header, rows), *volume]


def by_volume(bill: Bill) -> tuple[list[Line], dict[str, Decimal | str]]:
    """The gas and its distribution, before any deduction, and the parts of the pass-through line."""
    # Many households of a route use the same whole number of m³, and fractions are slow.
    alike = bill.supply, bill.usage.total, bill.monthly_gj if bill.supply.has_blocks else None
    lines, passed, parts = bill.prices.kept(alike, partial(_priced_volume, bill))
    return [*(daily.with_tables(line, bill.tables) for line in lines), *passed], dict(parts)


def _priced_volume(bill: Bill) -> tuple[list[Line], list[Line], dict[str, Decimal | str]]:
    """Other bills share these lines, so nothing of this one's meter may go into them."""
    prices = bill.prices
    priced = partial(bill.supply.priced, daily_m3=bill.daily_m3)
    concepts = [
        *((f"gas_{scope}", "1.6.2.4", priced(f"gas_{scope}", partial(prices.gas, scope))) for scope in GAS),
        (HEDGE, "2.3.2 m)", priced(HEDGE, prices.hedge)),
        ("distribution", "1.6.2.3", _distribution(bill)),
    ]
    lines = []
    for concept, cited, pieces in concepts:
        if pieces:
            readings = [SPREAD, *([BLOCKS] if any(each.rate.parts for each in pieces) else [])]
            lines.append(daily.summed(concept, pieces, clause=clause(cited), summary=DAILY, readings=readings))
    return lines, *common.passed_through(priced(PASS_THROUGH, prices.pass_through))


def _distribution(bill: Bill) -> Sequence[daily.Piece]:
    supply = bill.supply
    if supply.has_blocks:
        return supply.distribution_in_blocks(bill.daily_m3, bill.monthly_gj)
    return supply.priced("distribution", supply.flat_distribution, bill.daily_m3)


def is_last(contract: ContractFacts, span: Period) -> bool:
    """The final reading is taken on the contract's last day, or on the next."""
    return contract.end is not None and span.start < contract.end <= span.end


def rate(bill: Bill, notices: Sequence[Message] = (), sheet: Worksheet | None = None) -> Rating:
    """`sheet` has the distributor's own rows."""
    notices = list(notices)
    measures: dict[str, Decimal | str] = {"m3": bill.billed_m3, "gj": trimmed(bill.gj, 6)}
    if bill.estimate:
        measures["estimate"] = bill.estimate.to_text()
    if taken := bill.deduction:
        measures |= {"gj": trimmed(bill.gj, 6) - taken.gj, **taken.measures()}
    trued_up = [_difference(bill, taken)] if taken else []
    if sheet and sheet.is_whole_supply:
        return common.closed(Rating(bill.span, (), notices + trued_up, measures), sheet, bill.prices, bill.issue_date)
    lines, parts = by_volume(bill)
    lines = _deducted(lines, taken) if taken else lines
    remarks, negotiated = bill.prices.kept((bill.supply, bill.span), partial(_remarks_on_terms, bill))
    notices += [*remarks, *trued_up]
    measures |= {**parts, **negotiated}
    rating = Rating(bill.span, [*lines, _service_charge(bill)], notices, measures, bill)
    return common.closed(rating, sheet, bill.prices, bill.issue_date)


def _service_charge(bill: Bill) -> Line:
    if not bill.contract.cuts and bill.usage.span == bill.span:
        # Its days are those of the gas.
        return common.service_charge_over(bill.supply, bill.months, "1.6.2.3")
    days = common.service_days(bill.contract, bill.span, is_last=is_last(bill.contract, bill.span))
    months = months_in(days) if bill.contract.is_interrupted(bill.span) else bill.months
    return common.service_charge(bill.contract, days, months, bill.prices, "1.6.2.3")


def _remarks_on_terms(bill: Bill) -> tuple[list[Message], dict[str, Decimal | str]]:
    own = {day: service for day, service in bill.services.items() if day in bill.span}
    return common.notices(own, bill.prices), common.negotiated(own)


def _deducted(lines: Sequence[Line], taken: Deduction) -> list[Line]:
    rated = {line.concept: line for line in lines}
    label = Message("Charged on the estimated bill.")
    gone = Message("This concept no longer applies to the period.")
    return [
        daily.less(
            rated.get(concept) or daily.summed(concept, (), clause="Anexo D §8", summary=gone),
            taken.amounts.get(concept, ZERO),
            taken.gj if concept in taken.amounts else ZERO,
            label,
            TRUE_UP,
        )
        for concept in BY_VOLUME
        if concept in rated or taken.amounts.get(concept)
    ]


def _difference(bill: Bill, taken: Deduction) -> Message:
    return Message(
        "True-up of an estimate: %(real)s m³ were used from %(first)s, less %(estimated)s m³ already billed: %(net)s "
        "m³.",
        real=bill.usage.total,
        first=bill.usage.span.start,
        estimated=taken.m3,
        net=bill.billed_m3,
    )
