"""What one load's month is rated from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from regime_kit.rules import LATEST, ContractFacts, Exact, Origin, Period, RulesVersion, Sourced, ValueBook, exact_sum

KW_PER_MW = 1000
DISTRIBUTION_TARIFFS = ("GDMTO", "GDMTH")
TARIFFS = (*DISTRIBUTION_TARIFFS, "DIST", "DIT")

# Hour, to its values and where they came from.
Hourly = Mapping[int, tuple[Sequence[Decimal], Origin]]
# By day: the highest settlement's number, and its hours.
Settled = Mapping[date, tuple[int, Hourly]]


class Stated(NamedTuple):
    """An hour of a load, as its statement has it."""

    mda_mwh: Decimal | None
    metered_mwh: Decimal
    settled_mwh: Decimal | None = None

    def with_losses(self, loss_factor: Decimal | None) -> Decimal:
        if self.settled_mwh is not None:
            return self.settled_mwh
        return self.metered_mwh * loss_factor if loss_factor else self.metered_mwh


@dataclass(frozen=True, slots=True)
class Load:
    """A load centre's terms on one day."""

    tariff: str
    contracted_kw: Decimal
    node: str
    system: str
    division: str
    control_region: str
    voltage_kv: Decimal
    discount: Decimal
    # Settled energy over metered energy, for the hours of which a statement gives only the second.
    loss_factor: Decimal | None = None

    @classmethod
    def on(cls, contract: ContractFacts, day: date) -> "Load":
        terms = contract.terms_on(day)
        stated = terms.attributes
        assert terms.contracted_kw is not None
        return cls(
            terms.tariff,
            terms.contracted_kw,
            stated["node"],
            stated["system"],
            stated["division"],
            stated.get("control_region", ""),
            Decimal(stated["voltage_kv"]),
            Decimal(stated.get("discount", 0)),
            Decimal(stated["loss_factor"]) if "loss_factor" in stated else None,
        )


@dataclass(frozen=True, slots=True)
class MarketCharge:
    concept: str
    settlement: int
    amount: Decimal
    supplier_mwh: Decimal
    origin: Origin


@dataclass(frozen=True)
class Records:
    """What is on record for a load and month. Any of it may be incomplete."""

    contract: ContractFacts
    served: Period
    service_start: date
    service_end: date | None
    parameters: ValueBook
    # Each hour's values are those of `Stated`.
    quantities: Settled
    # By system, market, node and day.
    prices: Mapping[tuple[str, str, str, date], Hourly]
    # By day: each concept's highest settlement.
    market_charges: Mapping[date, Sequence[MarketCharge]]
    measured_kw: Sourced | None = None
    capacity_cost: Sourced | None = None
    # By zone and day: the day-ahead MWh of all the supplier's loads there.
    zone_quantities: Mapping[tuple[str, date], Hourly] = field(default_factory=dict)
    # The other loads of its zones, each with its hours.
    neighbours: Sequence[tuple[ContractFacts, Settled]] = ()
    rules: RulesVersion = LATEST

    @cached_property
    def load(self) -> Load:
        return Load.on(self.contract, self.served.start)


@dataclass(frozen=True, slots=True)
class ZoneShare:
    # The zone's day-ahead MWh, less that of any load which has its own.
    to_share_mwh: Decimal
    # The settled MWh of the loads that share it.
    among_mwh: Decimal
    mda_mwh: Fraction
    origin: Origin


@dataclass(frozen=True, slots=True)
class Hour:
    day: date
    hour: int
    node: str
    settlement: int
    # A fraction where it is a share of its zone's.
    mda_mwh: Exact
    metered_mwh: Decimal
    origin: Origin
    mda_price: Decimal
    mda_origin: Origin
    mtr_price: Decimal
    mtr_origin: Origin
    # None where nothing says what the losses were.
    mwh_with_losses: Decimal | None = None
    zone_share: ZoneShare | None = None

    @property
    def settled_mwh(self) -> Decimal:
        return self.metered_mwh if self.mwh_with_losses is None else self.mwh_with_losses

    @property
    def deviation_mwh(self) -> Exact:
        return exact_sum([self.settled_mwh, -self.mda_mwh])


@dataclass(frozen=True)
class Month:
    """A month with nothing missing: every hour served, and every rate that applies, by parameter name."""

    records: Records
    hours: Sequence[Hour]
    rates: Mapping[str, Sourced]

    @property
    def load(self) -> Load:
        return self.records.load

    @property
    def served(self) -> Period:
        return self.records.served

    @property
    def days_in_month(self) -> int:
        return Period.month_of(self.served.start).days

    @cached_property
    def daily_mwh(self) -> dict[date, Decimal]:
        days = dict.fromkeys(self.served, Decimal(0))
        for hour in self.hours:
            days[hour.day] += hour.metered_mwh
        return days

    @cached_property
    def daily_settled_mwh(self) -> dict[date, Decimal]:
        days = dict.fromkeys(self.served, Decimal(0))
        for hour in self.hours:
            days[hour.day] += hour.settled_mwh
        return days

    @cached_property
    def settled_mwh(self) -> Decimal:
        return sum(self.daily_settled_mwh.values(), Decimal(0))

    @cached_property
    def has_losses(self) -> bool:
        return any(hour.mwh_with_losses is not None for hour in self.hours)

    @cached_property
    def mwh(self) -> Decimal:
        return sum(self.daily_mwh.values(), Decimal(0))

    @property
    def kwh(self) -> Decimal:
        return self.mwh * KW_PER_MW
