"""The regime's code, and the parameters and charges that it knows."""

from decimal import Decimal

from regime_kit.rules import (
    BY_DAY,
    Base,
    Catalogue,
    Choice,
    Message,
    Number,
    Offered,
    ParameterSpec,
    Refused,
    ScheduleRules,
    one_of,
)
from regimes.mx_gas.rules import concepts
from regimes.mx_gas.rules.accounts import GasAccounts
from regimes.mx_gas.rules.terms import NEGOTIATED, USES

CODE = "mx_gas"
USE = Choice(tuple(USES), USES, {"residencial": "residential", "domestico": "residential", "comercial": "commercial"})


def _zone_and_use(text: str) -> str:
    zone, _, use = text.rpartition("/")
    if not zone.strip():
        raise Refused(Message("give the zone and the use, as in Toluca/residential."))
    return f"{zone.strip()}/{USE.parse(use.strip(), None)}"


def _a_cost(text: str) -> str:
    if not text:
        raise Refused(Message("give the name of the cost as the scope."))
    return text


PER_DAY = Message("GJ a day")
POSITIVE = Number(above=0)
GAS_IN_SPANISH = dict(
    zip(concepts.GAS, ("adquisición", "transporte", "almacenamiento", "comercialización"), strict=True)
)

CATALOGUE = Catalogue(
    [
        ParameterSpec(
            "calorific_value",
            Message("Calorific value"),
            "GJ/m³",
            limits=Number(above=0, most=1),
            usual=(Decimal("0.0355"), Decimal("0.0415")),
        ),
        ParameterSpec("gas_price", Message("Price of gas"), "MXN/GJ", one_of(*concepts.GAS, **GAS_IN_SPANISH)),
        ParameterSpec(concepts.HEDGE, concepts.LINES[concepts.HEDGE], "MXN/GJ", limits=Number(), may_lapse=True),
        ParameterSpec(
            concepts.PASS_THROUGH, concepts.LINES[concepts.PASS_THROUGH], "MXN/GJ", _a_cost, Number(), may_lapse=True
        ),
        ParameterSpec(
            "tiie",
            GasAccounts.rate_label,
            limits=Number(least=0, most=200),
            usual=(Decimal(1), Decimal(50)),
            is_for_lateness=True,
            is_percent=True,
        ),
        ParameterSpec("vat", Message("VAT rate"), Message("fraction"), limits=Number(least=0, most=1)),
        ParameterSpec(
            "load_profile", Message("Load profile, for a first estimate"), Message("m³ a month"), _zone_and_use
        ),
        ParameterSpec("system_capacity", Message("Operating capacity of the system"), PER_DAY, limits=POSITIVE),
        ParameterSpec(
            "peak_demand",
            Message("Peak demand of residential and commercial users"),
            PER_DAY,
            limits=POSITIVE,
            yearly=True,
        ),
        ParameterSpec(
            "load_factor", Message("Load factor, where it cannot be worked out"), limits=Number(above=0, most=1)
        ),
        ParameterSpec(
            "use_limit", Message("Times the usual use at which a bill is held"), limits=Number(above=1), may_lapse=True
        ),
    ],
    scope_help=Message(
        "Price of gas: acquisition, transport, storage or marketing. Load profile: zone/use. Pass-through: the cost's "
        "name. Others: empty."
    ),
    charges=concepts.CHARGES,
    charge_units=concepts.CHARGE_UNITS,
    in_blocks=("distribution", "capacity", "use"),
    block_unit=Message("GJ a month"),
    is_public=lambda tariff: not tariff.upper().startswith(NEGOTIATED),
    scope_names=concepts.GAS,
    schedules=ScheduleRules(
        priced_on=BY_DAY,
        bills_listed_tariffs=True,
        lines=tuple(concepts.LINES),
        taxes={"vat": Base.TAXED},
        labels={**concepts.LINES, "vat": Message("VAT")},
        workings={"gj": Offered(Message("Energy billed"), "GJ")},
        worked_from=("m3",),
        asked_of_any_tariff=("pressure_factor",),
    ),
)
