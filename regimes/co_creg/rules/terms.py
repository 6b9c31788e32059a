"""The tariffs, the texts cited, and what a contract states."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import (
    CYCLE_MONTHS,
    LATEST,
    PARAMETER,
    Absence,
    ContractFacts,
    Message,
    NumberStyle,
    Refused,
    RulesVersion,
    Sourced,
    ValueBook,
    Wanted,
    month_name,
)
from regimes.co_creg.rules.changes import ANY_CLASS_EXEMPT

STYLE = NumberStyle(decimal=",", thousands=".", symbol="$")
CIRCULAR = "Circular CREG 003/1998"
DRAFT = "Proyecto CREG 701 038/2024"
PER_KWH = "COP/kWh"
TARIFFS = {
    **{f"E{number}": Message("Stratum %(number)s", number=number) for number in range(1, 7)},
    "COM": Message("Commercial"),
    "IND": Message("Industrial"),
    "OFI": Message("Official"),
    "PRO": Message("Provisional"),
    "ALP": Message("Street lighting"),
}
SUBSIDISED = ("E1", "E2", "E3")
HOMES = tuple(f"E{number}" for number in range(1, 7))
CONTRIBUTING = ("E5", "E6", "COM", "IND", "PRO")
MEAN = "mean"
BY_BAND = "bands"
BY_HOUR = "hourly"
PRICINGS = {
    MEAN: Message("One price for all hours"),
    BY_BAND: Message("Peak, middle and off-peak"),
    BY_HOUR: Message("A price for each hour"),
}
SUBSISTENCES = {
    "low": Message("Below the altitude limit"),
    "high": Message("From the altitude limit up"),
    "subnormal_low": Message("Subnormal district, below the altitude limit"),
    "subnormal_high": Message("Subnormal district, from the altitude limit up"),
}


@dataclass(frozen=True, slots=True)
class Service:
    tariff: str
    level: str
    months: int | Fraction = 1
    altitude: Decimal = Decimal(0)
    pricing: str = MEAN
    is_subnormal: bool = False
    is_exempt: bool = False
    is_special: bool = False
    is_water_utility: bool = False
    # Of a self-generator.
    generator_kw: Decimal = Decimal(0)

    @classmethod
    def of(cls, contract: ContractFacts, day: date, rules: RulesVersion = LATEST) -> "Service":
        terms = contract.terms_on(day)
        stated = {**contract.attributes, **terms.attributes}
        is_subnormal = stated.get("subnormal") == "yes"
        return cls(
            terms.tariff,
            stated["level"],
            CYCLE_MONTHS[terms.cycle],
            Decimal(stated.get("altitude_m") or 0),
            stated.get("pricing") or MEAN,
            is_subnormal,
            stated.get("exempt") == "yes" and (terms.tariff == "IND" or rules.includes(ANY_CLASS_EXEMPT)),
            is_subnormal or stated.get("special_area") == "yes",
            stated.get("water_utility") == "yes",
            Decimal(stated.get("generator_kw") or 0),
        )

    @property
    def contributes(self) -> bool:
        return self.tariff in CONTRIBUTING and not self.is_exempt


def index_of(parameters: ValueBook, month: date) -> Sourced:
    """That month's own IPC. An earlier one does not stand in for it."""
    if (found := parameters.at("ipc", "", month)) is None or found.valid_from != month:
        cause = Message("The ipc of %(month)s has not been entered.", month=month_name(month))
        raise Refused(Absence.of(cause, Wanted(PARAMETER, "ipc", "", month)))
    return found
