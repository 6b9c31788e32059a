"""What a gas contract states."""

from collections.abc import Iterator, Sequence

from regime_kit.app import ContractProfile, Load, Row
from regime_kit.rules import Choice, Column, Day, Message, Number, Text, YesNo
from regimes.mx_gas.parameters import USE
from regimes.mx_gas.rules import terms
from regimes.mx_gas.rules.rationing import PRIORITIES

MODALITY = Choice(
    tuple(terms.MODALITIES),
    terms.MODALITIES,
    dict.fromkeys(("concomercializacion", "distribucionconcomercializacion"), terms.BUNDLED)
    | dict.fromkeys(("simple", "distribucionsimple"), terms.TRANSPORT),
)


class GasProfile(ContractProfile):
    cycles = ("monthly", "bimonthly", "fortnightly")
    # Distribution alone is billed from daily flows, and counts as having no meter.
    meterings = ("register", "unmetered")
    registers = ("m3",)
    fixed_columns = (
        Column(
            "zone",
            Message("Zone"),
            Text(80),
            required=False,
            headers="zona|zona geográfica",
            help=Message("For the load profile of a first estimate."),
        ),
        Column(
            "station",
            Message("Metering station"),
            Text(80),
            required=False,
            headers="estación|estación de medición",
            help=Message("For distribution alone. The invoice shows it."),
        ),
        Column("public_body", Message("Public body"), YesNo(), required=False, headers="organismo oficial"),
        Column(
            "priority",
            Message("Priority in rationing"),
            Choice(tuple(PRIORITIES)[:-1], PRIORITIES),
            required=False,
            headers="prelación|prioridad",
            help=Message("If empty, that of its use."),
        ),
        Column(
            "meter_verified", Message("Meter last verified on"), Day(), required=False, headers="medidor verificado"
        ),
        Column(
            "verification_years",
            Message("Years between verifications, by the maker"),
            Number(least=1, most=20, whole=True),
            required=False,
            headers="años entre verificaciones",
        ),
        Column(
            "early_exit",
            Message("Ended early by the user"),
            YesNo(),
            required=False,
            headers="terminación anticipada",
            help=Message("Distribution alone then pays 30 days of capacity on its last bill."),
        ),
    )
    dated_columns = (
        Column("modality", Message("Modality"), MODALITY, headers="modalidad"),
        Column("use", Message("Type of use"), USE, headers="uso"),
        Column(
            "pressure_factor",
            Message("Pressure factor"),
            Number(above=0, most=100),
            required=False,
            headers="factor de presión|factor de corrección por presión",
        ),
        Column(
            "reserved_gj_day",
            Message("Reserved capacity (GJ a day)"),
            Number(least=0, most=10**7),
            required=False,
            headers="capacidad reservada",
        ),
        Column(
            "basis",
            Message("Basis"),
            Choice(tuple(terms.BASES), terms.BASES, {"firme": "firm", "interrumpible": "interruptible"}),
            required=False,
            headers="base",
        ),
        Column(
            "yearly_gj",
            Message("Use in a year (GJ)"),
            Number(least=0),
            required=False,
            headers="consumo anual",
            help=Message("If empty, its class follows from what it has used."),
        ),
        Column(
            "negotiated_tariff",
            Message("Negotiated tariff"),
            Text(40),
            required=False,
            headers="tarifa convencional",
            help=Message("Its code in the price list, which starts with CONV-."),
        ),
    )
    usual_columns = ("zone", "pressure_factor")
    personal_columns = ("public_body", "priority", "early_exit", "negotiated_tariff")

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        for row in rows:
            row["metering"] = "unmetered" if row["modality"] == terms.TRANSPORT else "register"
            for column, fault in _faults(row):
                load.fail(row, column, fault)
            if (
                row.get("basis") == "interruptible"
                and (row.get("yearly_gj") or terms.INTERRUPTIBLE) < terms.INTERRUPTIBLE
            ):
                load.warn(
                    Message("%(contract)s takes less than the 125,604 GJ a year of §1.6.2.2.", contract=row["contract"])
                )
        last: dict[str, str] = {}
        for row in rows:
            before = last.get(row["contract"]) or row.stored.get("modality")
            since = row.get("valid_from")
            if since and since != row["start"] and since.day != 1 and before != row["modality"]:
                load.fail(row, "modality", Message("the modality can change only on the first of a month."))
            last[row["contract"]] = row["modality"]


def _faults(row: Row) -> Iterator[tuple[str, Message]]:
    is_small = row["use"] == "residential" or (row.get("yearly_gj") is not None and row["yearly_gj"] <= terms.SMALL)
    if row["modality"] == terms.BUNDLED and row.get("pressure_factor") is None:
        yield "pressure_factor", Message("a value is required. Where no correction applies, it is 1.")
    if row["modality"] == terms.TRANSPORT and not row.get("reserved_gj_day"):
        yield "reserved_gj_day", Message("a value is required.")
    if row["modality"] == terms.TRANSPORT and row["cycle"] != "monthly":
        yield "cycle", Message("this metering bills by calendar month.")
    if row["cycle"] == "fortnightly" and is_small:
        yield "cycle", Message("§1.6.1 allows this only above 1,507 GJ a year, and never for homes.")
    if row.get("basis") == "interruptible" and is_small:
        yield "basis", Message("§1.6.1 allows this only above 1,507 GJ a year, and never for homes.")
    if row["tariff"].upper().startswith(terms.NEGOTIATED):
        yield "tariff", Message("give the list's tariff here, and the negotiated one in its own column.")
    if not (row.get("negotiated_tariff") or terms.NEGOTIATED).startswith(terms.NEGOTIATED):
        yield "negotiated_tariff", Message("the code of a negotiated tariff starts with CONV-.")
    if row.get("early_exit") and not row.get("end"):
        yield "end", Message("a value is required.")
