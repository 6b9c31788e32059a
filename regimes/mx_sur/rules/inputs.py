"""What one load's month is rated from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from core.periods import Period
from core.provenance import Origin, Sourced
from customers.facts import ContractFacts
from tariffs.timeline import ValueBook

KW_PER_MW = 1000
DISTRIBUTION_TARIFFS = ("GDMTO", "GDMTH")
TARIFFS = (*DISTRIBUTION_TARIFFS, "DIST", "DIT")

# Hour, to its values and where they came from.
Hourly = Mapping[int, tuple[Sequence[Decimal], Origin]]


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
    # By day: the highest settlement's number, and its (MDA, metered) MWh.
    quantities: Mapping[date, tuple[int, Hourly]]
    # By system, market, node and day.
    prices: Mapping[tuple[str, str, str, date], Hourly]
    # By day: each concept's highest settlement.
    market_charges: Mapping[date, Sequence[MarketCharge]]
    measured_kw: Sourced | None = None
    capacity_cost: Sourced | None = None

    @cached_property
    def load(self) -> Load:
        return Load.on(self.contract, self.served.start)


@dataclass(frozen=True, slots=True)
class Hour:
    day: date
    hour: int
    node: str
    settlement: int
    mda_mwh: Decimal
    metered_mwh: Decimal
    origin: Origin
    mda_price: Decimal
    mda_origin: Origin
    mtr_price: Decimal
    mtr_origin: Origin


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
    def mwh(self) -> Decimal:
        return sum(self.daily_mwh.values(), Decimal(0))

    @property
    def kwh(self) -> Decimal:
        return self.mwh * KW_PER_MW
