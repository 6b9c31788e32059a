"""The regime's code, and the parameters and charges that it knows."""

from typing import Any

from regime_kit.rules import MONTHLY_RATE, Catalogue, Message, Number, ParameterSpec, one_of
from regimes.mx_sur.places import division_and_tariff, names_a_known_place
from regimes.mx_sur.rules.inputs import TARIFFS
from regimes.mx_sur.rules.market import TIME_ZONES
from regimes.mx_sur.rules.names import PARAMETERS

CODE = "mx_sur"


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
