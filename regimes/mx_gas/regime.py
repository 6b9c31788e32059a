"""The regime's identity, deadlines and parameters."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from core.files.columns import Choice, Number
from core.messages import Message, Refused
from core.regimes import OFFICES, CalendarRule, Deadline
from regimes.mexico.country import MexicanRegime, bank_holidays
from regimes.mx_gas.rules import concepts
from regimes.mx_gas.rules.accounts import GasAccounts
from regimes.mx_gas.rules.terms import NEGOTIATED, USES, clause
from tariffs.catalogue import Catalogue, ParameterSpec, one_of
from tariffs.shipping import ship_parameters

CODE = "mx_gas"
USE = Choice(tuple(USES), USES, {"residencial": "residential", "domestico": "residential", "comercial": "commercial"})


class GasDistribution(MexicanRegime):
    code = CODE
    title = Message("Mexico: natural gas distribution (Metrogas terms)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    # §2.3.2.
    required_contacts = ("address", "phones", "emergency_phone")
    # §1.4: a business day is one on which banks open.
    calendars = {OFFICES: CalendarRule(Message("Banks"), bank_holidays)}
    deadlines = {
        **{
            kind: Deadline(days, clause(number), OFFICES)
            for kinds, days, number in (
                ("new_service missing_documents", 10, "2.1.3"),
                ("signature", 10, "2.1.7"),
                ("connection", 30, "1.6.3"),
                ("reconnection", 5, "2.1.8"),
                ("meter_change meter_test", 5, "2.1.18"),
                ("deposit_return", 5, "2.3.5"),
                ("billing_claim outage_claim other_claim", 10, "2.4"),
            )
            for kind in kinds.split()
        },
        "move_out": Deadline(31, clause("2.1.11")),
        "rescission": Deadline(31, clause("2.1.12")),
        "leak_report": Deadline(0, clause("2.5")),
        "imbalance_notice": Deadline(2, clause("3.2.7")),
    }

    def install(self) -> None:
        ship_parameters(regime=self.code, path=Path(__file__).parent / "data" / "parameters.csv")
        self.install_regulators(date(2016, 1, 1), "Permiso G/19838/DIS/2016")

    def load_demo(self, *, today: date, samples: Path) -> list[str]:
        from regimes.mx_gas import demo

        return [demo.tell(today=today, samples=samples)]


def _zone_and_use(text: str) -> str:
    zone, _, use = text.rpartition("/")
    if not zone.strip():
        raise Refused(Message("give the zone and the use, as in Toluca/residential."))
    return f"{zone.strip()}/{USE.parse(use.strip(), None)}"


def _a_cost(text: str) -> str:
    if not text:
        raise Refused(Message("give the name of the cost as the scope."))
    return text


PER_DAY, POSITIVE = Message("GJ a day"), Number(above=0)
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
)
