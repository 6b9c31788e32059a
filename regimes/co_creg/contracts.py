"""What a retail contract states."""

from collections.abc import Iterator, Sequence

from regime_kit.app import ContractProfile, Load, Row
from regime_kit.rules import ELECTRIC_REGISTERS, Choice, Column, Message, Text, YesNo
from regimes.co_creg import stored
from regimes.co_creg.rules import terms
from regimes.co_creg.rules.quotes import ALTITUDE, ALTITUDE_LABEL

LEVEL = Column(
    "level",
    Message("Voltage level"),
    Text(40),
    headers="nivel|nivel de tensión",
    help=Message("Such as 1 or 2. Where the owner of the assets matters, add it: 1-OR, 1-usuario."),
)


class RetailProfile(ContractProfile):
    meterings = ("register", "interval")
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
    )
    dated_columns = (
        LEVEL,
        Column("subnormal", Message("In a subnormal district"), YesNo(), required=False, headers="barrio subnormal"),
        Column("exempt", Message("Industry exempt from the contribution"), YesNo(), required=False, headers="exento"),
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
    personal_columns = ("exempt",)

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        schedule = stored.schedule(load.utility, load.revision)
        for row in rows:
            for column, fault in _faults(row):
                load.fail(row, column, fault)
            if schedule.levels and not schedule[row["level"]].costs:
                load.warn(Message("Level %(level)s has no unit costs. Its bills will be held.", level=row["level"]))
            if row.get("exempt") and row["tariff"] in terms.CONTRIBUTING and row["tariff"] != "IND":
                load.warn(
                    Message(
                        "Only industry can be exempt, so %(contract)s pays the contribution.", contract=row["contract"]
                    )
                )


def _faults(row: Row) -> Iterator[tuple[str, Message]]:
    pricing = row.get("pricing") or terms.MEAN
    if row["tariff"] in terms.SUBSIDISED and row.get("altitude_m") is None:
        yield "altitude_m", Message("a value is required.")
    if row["tariff"] in terms.SUBSIDISED and pricing != terms.MEAN:
        yield "pricing", Message("a subsidised stratum has one price for all hours.")
    if pricing == terms.BY_HOUR and row.get("metering") != "interval":
        yield "pricing", Message("a price for each hour needs an interval meter.")
