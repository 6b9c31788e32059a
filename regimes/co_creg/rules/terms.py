"""The tariffs, the texts cited, and what a contract states."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import (
    CYCLE_MONTHS,
    PARAMETER,
    Absence,
    ContractFacts,
    Message,
    NumberStyle,
    Refused,
    Sourced,
    ValueBook,
    Wanted,
    month_name,
)

STYLE = NumberStyle(decimal=",", thousands=".", symbol="$")
CIRCULAR = "Circular CREG 003/1998"
DRAFT = "Proyecto CREG 701 038/2024"
PER_KWH = "COP/kWh"
TARIFFS = {
    **{f"E{number}": Message("Stratum %(number)s", number=number) for number in range(1, 7)},
    "COM": Message("Commercial"),
    "IND": Message("Industrial"),
    "OFI": Message("Official"),
}
SUBSIDISED = ("E1", "E2", "E3")
CONTRIBUTING = ("E5", "E6", "COM", "IND")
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

    @classmethod
    def of(cls, contract: ContractFacts, day: date) -> "Service":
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
            stated.get("exempt") == "yes",
            is_subnormal or stated.get("special_area") == "yes",
        )

    @property
    def contributes(self) -> bool:
        return self.tariff in CONTRIBUTING and not (self.tariff == "IND" and self.is_exempt)


def index_of(parameters: ValueBook, month: date) -> Sourced:
    """That month's own IPC. An earlier one does not stand in for it."""
    if (found := parameters.at("ipc", "", month)) is None or found.valid_from != month:
        cause = Message("The ipc of %(month)s has not been entered.", month=month_name(month))
        raise Refused(Absence.of(cause, Wanted(PARAMETER, "ipc", "", month)))
    return found
