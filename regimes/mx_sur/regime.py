"""The regime's identity, calendars and parameters."""

from datetime import date
from pathlib import Path
from typing import Any

from billing.accounts.rules import MONTHLY_RATE
from core.files.columns import Number
from core.messages import Message
from core.regimes import OFFICES, CalendarRule
from regimes.mexico.country import MexicanRegime, bank_holidays, statutory_holidays
from regimes.mx_sur.places import division_and_tariff, names_a_known_place
from regimes.mx_sur.rules.changes import CHANGES
from regimes.mx_sur.rules.inputs import TARIFFS
from regimes.mx_sur.rules.market import TIME_ZONES
from regimes.mx_sur.rules.names import PARAMETERS
from tariffs.catalogue import Catalogue, ParameterSpec, one_of
from tariffs.shipping import ship_parameters


class LastResort(MexicanRegime):
    code = "mx_sur"
    title = Message("Mexico: last-resort supply (A/032/2021)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    tariffs = TARIFFS
    rule_changes = CHANGES
    calendars = {
        "filings": CalendarRule(Message("Federal filings"), statutory_holidays),
        "banks": CalendarRule(Message("Banks"), bank_holidays),
        OFFICES: CalendarRule(Message("Offices"), statutory_holidays),
    }

    def install(self) -> None:
        ship_parameters(regime=self.code, path=Path(__file__).parent / "data" / "parameters.csv")
        self.install_regulators(date(2018, 8, 31), "RES/1900/2018; A/032/2021")

    def load_demo(self, *, today: date, samples: Path) -> list[str]:
        from regimes.mx_sur.demo import story

        return [story.tell(today=today, samples=samples)]


FRACTION = Number(least=0, most=1)
_RULES: dict[str, dict[str, Any]] = {
    "cel_requirement": {"limits": FRACTION},
    "capacity_price": {"scope": one_of(*TIME_ZONES), "yearly": True, "may_lapse": True},
    "transmission": {"scope": one_of("ge220", "lt220")},
    "distribution": {"scope": division_and_tariff, "is_usual_scope": names_a_known_place},
    "load_factor": {"scope": one_of(*TARIFFS), "limits": Number(above=0, most=1)},
    "supplier_charge": {"scope": division_and_tariff, "is_usual_scope": names_a_known_place},
    "vat": {"limits": FRACTION},
}
CATALOGUE = Catalogue(
    [
        *(ParameterSpec(name, label, unit, **_RULES.get(name, {})) for name, (label, unit) in PARAMETERS.items()),
        MONTHLY_RATE,
    ],
    scope_help=Message(
        "Capacity: SIN, BCA or BCS. Transmission: ge220 or lt220. Distribution and supplier's charge: "
        "division/tariff. Load factor: the tariff. Others: empty."
    ),
    scope_names={"ge220": Message("220 kV or more"), "lt220": Message("under 220 kV")},
)
