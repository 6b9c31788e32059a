"""§1.6: a contract's service, and the class of its user."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import ContractFacts, Exact, Message, value_class

BUNDLED = "bundled"
TRANSPORT = "transport"
MODALITIES = {BUNDLED: Message("Distribution with gas supply"), TRANSPORT: Message("Distribution alone")}
USES = {"residential": Message("Residential"), "commercial": Message("Commercial"), "industrial": Message("Industrial")}
BASES = {"firm": Message("Firm"), "interruptible": Message("Interruptible")}
MONTHS = {"fortnightly": Fraction(1, 2), "monthly": Fraction(1), "bimonthly": Fraction(2)}
# GJ a year.
SMALL = 1507
LOW_CONSUMPTION = 5000
LARGE = 41_868
INTERRUPTIBLE = 125_604
# The codes of negotiated tariffs in the price list start with this.
NEGOTIATED = "CONV-"


def clause(number: str) -> str:
    return f"TCPS §{number}"


@value_class
class Service:
    """The terms in force on one day."""

    tariff: str
    negotiated: str
    cycle: str
    modality: str
    use: str
    pressure_factor: Decimal
    reserved: Decimal
    is_firm: bool
    yearly_gj: Decimal | None

    @classmethod
    def of(cls, contract: ContractFacts, day: date) -> "Service":
        terms = contract.terms_on(day)
        stated = terms.attributes
        return cls(
            terms.tariff,
            stated.get("negotiated_tariff", ""),
            terms.cycle,
            stated["modality"],
            stated["use"],
            Decimal(stated.get("pressure_factor", 1)),
            Decimal(stated.get("reserved_gj_day", 0)),
            stated.get("basis") != "interruptible",
            Decimal(stated["yearly_gj"]) if "yearly_gj" in stated else None,
        )

    @property
    def months(self) -> Fraction:
        return MONTHS[self.cycle]


def has_transport(contract: ContractFacts) -> bool:
    return any(terms.attributes.get("modality") == TRANSPORT for terms in contract.terms)


def user_class(use: str, yearly_gj: Exact) -> Message:
    """§1.6.1."""
    if use == "residential":
        return USES[use]
    if yearly_gj <= SMALL:
        return Message("Commercial, up to 1,507 GJ a year")
    if yearly_gj <= LARGE:
        return Message("Commercial or small industrial, 1,507 to 41,868 GJ a year")
    return Message("Industrial, over 41,868 GJ a year")


def verification_years(yearly_gj: Exact) -> int:
    """§3.3: the longest that a meter may go unverified."""
    return 20 if yearly_gj <= SMALL else 5
