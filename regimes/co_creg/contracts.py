"""What a retail contract states."""

from collections.abc import Iterator, Sequence

from regime_kit.app import ContractProfile, Load, Row
from regime_kit.rules import ELECTRIC_REGISTERS, Choice, Column, Message, Month, Number, Text, YesNo
from regimes.co_creg import stored
from regimes.co_creg.rules import terms
from regimes.co_creg.rules.quotes import ALTITUDE, ALTITUDE_LABEL
from regimes.co_creg.rules.self_generation import MOST_KW

LEVEL = Column(
    "level",
    Message("Voltage level"),
    Text(40),
    headers="nivel|nivel de tensión",
    help=Message("Such as 1 or 2. Where the owner of the assets matters, add it: 1-OR, 1-usuario."),
)


class RetailProfile(ContractProfile):
    meterings = ("register", "interval", "unmetered")
    registers = ELECTRIC_REGISTERS
    fixed_columns = (
        Column(
            "altitude_m",
            ALTITUDE_LABEL,
            ALTITUDE,
            required=False,
            headers="altitud|altura|msnm",
            help=Message("Needed for strata 1 to 3."),
        ),
        Column(
            "reactive_months",
            Message("Months of reactive excess already counted"),
            Number(least=0, most=999, whole=True),
            required=False,
            headers="meses con reactiva",
            help=Message("For the factor M, if another system billed it before."),
        ),
        Column(
            "reactive_through",
            Message("Last month of that count"),
            Month(),
            required=False,
            help=Message("If empty, the one before its first intervals."),
        ),
    )
    dated_columns = (
        LEVEL,
        Column("subnormal", Message("In a subnormal district"), YesNo(), required=False, headers="barrio subnormal"),
        Column(
            "exempt",
            Message("Exempt from the contribution"),
            YesNo(),
            required=False,
            headers="exento|industry exempt from the contribution|industria exenta de contribución",
        ),
        Column("water_utility", Message("Water utility"), YesNo(), required=False, headers="acueducto"),
        Column(
            "generator_kw",
            Message("Self-generation capacity (kW)"),
            Number(least=0, most=MOST_KW),
            required=False,
            headers="capacidad instalada kw|autogeneración kw",
            help=Message("Up to 1,000. Its exports are then credited."),
        ),
        Column(
            "load_kw",
            Message("Load of the lamps (kW)"),
            Number(above=0),
            required=False,
            headers="carga kw",
            help=Message("For street lighting with no meter."),
        ),
        Column(
            "hours_a_day",
            Message("Hours lit each day"),
            Number(above=0, most=24),
            required=False,
            headers="horas al día",
        ),
        Column("special_area", Message("In another special area"), YesNo(), required=False, headers="área especial"),
        Column(
            "pricing",
            Message("Pricing"),
            Choice(
                tuple(terms.PRICINGS),
                terms.PRICINGS,
                {"monomia": terms.MEAN, "franjas": terms.BY_BAND, "horaria": terms.BY_HOUR},
            ),
            required=False,
            headers="opción horaria",
        ),
    )
    usual_columns = ("altitude_m",)
    personal_columns = ("exempt", "water_utility", "reactive_months", "reactive_through")

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        schedule = stored.schedule(load.utility, load.revision)
        for row in rows:
            for column, fault in _faults(row):
                load.fail(row, column, fault)
            if schedule.levels and not schedule[row["level"]].costs:
                load.warn(Message("Level %(level)s has no unit costs. Its bills will be held.", level=row["level"]))


def _faults(row: Row) -> Iterator[tuple[str, Message]]:
    pricing = row.get("pricing") or terms.MEAN
    if row["tariff"] in terms.SUBSIDISED and row.get("altitude_m") is None:
        yield "altitude_m", Message("a value is required.")
    if row["tariff"] in terms.SUBSIDISED and pricing != terms.MEAN:
        yield "pricing", Message("a subsidised stratum has one price for all hours.")
    if pricing == terms.BY_HOUR and row.get("metering") != "interval":
        yield "pricing", Message("a price for each hour needs an interval meter.")
    if row.get("metering") == "unmetered" and row["tariff"] != "ALP":
        yield "metering", Message("only street lighting may have no meter.")
    elif row.get("metering") == "unmetered":
        yield from ((name, Message("a value is required.")) for name in ("load_kw", "hours_a_day") if not row.get(name))
        if pricing != terms.MEAN or row.get("generator_kw"):
            yield "metering", Message("prices by time, and self-generation, need a meter.")
