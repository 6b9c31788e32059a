"""The `contracts` import kind: customers, their contracts, and terms from a date."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.urls import reverse

from core.files.addresses import PHONE, Email
from core.files.columns import Choice, Column, Day, Number, Text
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import Utility
from core.regimes import Regime
from core.values.messages import Message
from customers.facts import ContractFacts
from customers.imports.contract_writer import ContractWriter, terms_date
from customers.imports.meters import FITTING_COLUMNS, METER
from customers.imports.withdrawal import EditingKind
from customers.models import Contract
from customers.profiles import PROFILES, profile_of
from customers.selection import facts_of
from tariffs.schedules.vocabulary import tariff_type_of, vocabulary_of

CONTRACT = Column(
    "contract",
    Message("Contract"),
    Text(40),
    headers="contrato|número de contrato|no contrato|núm contrato|carga|centro de carga|contract number",
)
CYCLES = {
    "monthly": Message("Monthly"),
    "bimonthly": Message("Every two months"),
    "fortnightly": Message("Fortnightly"),
}
CYCLE_SPELLINGS = {"mensual": "monthly", "bimestral": "bimonthly", "quincenal": "fortnightly"}
METERINGS = {
    "register": Message("Register readings"),
    "interval": Message("Interval data"),
    "unmetered": Message("No meter"),
}
METERING_SPELLINGS = {
    "registro": "register",
    "intervalo": "interval",
    "intervalos": "interval",
    "intervalosde15minutos": "interval",
    "15minuteintervals": "interval",
    "sinmedidor": "unmetered",
}
USUAL = ("end", "email", "phone", "address", "valid_from", "route", "meter")
CONTRACTS_AT_A_TIME = 2000


class Contracts(EditingKind):
    name = "contracts"
    title = Message("Contracts")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        profile = profile_of(regime)
        spellings = {word: cycle for word, cycle in CYCLE_SPELLINGS.items() if cycle in profile.cycles}
        return (
            CONTRACT,
            Column(
                "customer",
                Message("Customer"),
                Text(),
                headers="cliente|nombre|nombre del cliente|razón social|titular|name|customer name",
            ),
            Column(
                "tax_id",
                Message("Tax id"),
                Text(20),
                headers="rfc|nit|rfc nit|nit cc|cédula|cui|nit o cui|dpi|id fiscal",
            ),
            Column("start", Message("Start"), Day(), headers="inicio|fecha de inicio|alta|fecha de alta|start date"),
            Column(
                "end",
                Message("Last day"),
                Day(may_be_open=True),
                required=False,
                headers="fin|fecha de fin|baja|fecha de baja|conclusión|fecha de conclusión|último día|end date",
            ),
            Column("email", Message("Email"), Email(), required=False, headers="correo|correo electrónico"),
            Column(
                "phone",
                Message("Phone"),
                PHONE,
                required=False,
                headers="teléfono|teléfonos|tel|celular|móvil|número de teléfono|telephone|mobile",
            ),
            Column("address", Message("Address"), Text(300), required=False, headers="dirección|domicilio"),
            *profile.fixed_columns,
            Column(
                "valid_from",
                Message("Terms valid from"),
                Day(),
                required=False,
                headers="vigente desde|válido desde|desde",
                help=Message("For a change of terms. If empty, these are the terms from the contract's start."),
            ),
            Column("tariff", Message("Tariff"), tariff_type_of(regime), headers="tarifa"),
            Column(
                "contracted_kw",
                Message("Contracted demand (kW)"),
                Number(least=0),
                required=False,
                headers="kw contratados|demanda contratada|demanda contratada kw|potencia contratada",
            ),
            Column(
                "cycle", Message("Cycle"), Choice(profile.cycles, CYCLES, spellings), required=False, headers="ciclo"
            ),
            *(self._metering_columns(profile.meterings) if profile.meterings else ()),
            *profile.dated_columns,
        )

    def usual_columns(self, regime: Regime | None) -> Collection[str]:
        assert regime is not None
        profile = profile_of(regime)
        own = vocabulary_of(regime)
        return {*USUAL, *profile.usual_columns, *own.fields, *own.scopes}

    def address_of(self, utility: Utility, record: Mapping[str, Any]) -> str:
        found = Contract.objects.filter(utility=utility, code=record["contract"]).first()
        return reverse("admin:customers_contract_change", args=[found.pk]) if found else ""

    def _metering_columns(self, meterings: tuple[str, ...]) -> Sequence[Column]:
        spellings = {word: value for word, value in METERING_SPELLINGS.items() if value in meterings}
        return (
            Column(
                "metering",
                Message("Metering"),
                Choice(meterings, METERINGS, spellings),
                required=False,
                headers="medición",
            ),
            Column("route", Message("Reading cycle"), Text(40), required=False, headers="ruta|ciclo de lectura"),
            replace(
                METER, required=False, help=Message("For a new contract. Leave it empty to keep the meter it has.")
            ),
            *FITTING_COLUMNS,
        )

    def load(self, load: Load) -> None:
        by_contract: dict[str, list[Row]] = defaultdict(list)
        for row in load.distinct(lambda row: (row["contract"], terms_date(row))).values():
            by_contract[row["contract"]].append(row)
        codes = list(by_contract)
        named = dict[str, str]()
        for first in range(0, len(codes), CONTRACTS_AT_A_TIME):
            ContractWriter(
                load, {code: by_contract[code] for code in codes[first : first + CONTRACTS_AT_A_TIME]}, named
            ).write()
        if not load.faults:
            PROFILES[load.utility.regime].check(load, {code: rows[0] for code, rows in by_contract.items()})


def contracts_named(load: Load, rows: Sequence[Row]) -> dict[str, ContractFacts]:
    """The contracts that the rows name, by code. The first row to name an unknown one gets a fault."""
    named = {row["contract"]: row for row in reversed(rows)}
    found = {each.code: each for each in facts_of(Contract.objects.filter(utility=load.utility, code__in=named))}
    for code in named.keys() - found.keys():
        cause = Message("there is no contract «%(contract)s». Import it first.", contract=code)
        load.fail(named[code], "contract", cause)
    return found
