"""EPM's open data: a row for each tariff or component, level and month. Level 1's mean costs become unit costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from regime_kit.app import Layout, Load, Row, row_at
from regime_kit.rules import Cell, Choice, Column, Message, Month, Number, Refused, Text, month_name, squash
from regimes.co_creg.identity import CODE
from regimes.co_creg.rules.costs import COMPONENTS
from regimes.co_creg.rules.terms import SUBSIDISED

# By how its label starts.
FIGURES = {
    "costocompra": "G",
    "cargotransportestn": "T",
    "cargotransportesdl": "D",
    "margencomercializacion": "Cv",
    "costogtperdidas": "PR",
    "restricciones": "R",
    **{f"estrato{stratum}": f"E{stratum}" for stratum in "1234"},
}
SUBSISTENCE = "0-CS"
BAND = Choice(
    (SUBSISTENCE, "Mayor CS", "Todo el consumo", "Punta", "Fuera de Punta", "N/A"),
    spellings={"rango0cs": SUBSISTENCE, "rangocs": "Mayor CS", "cs": "Mayor CS"},
)
# Each owner of the assets is a level of its own.
OWNERS = {"1-OR": "Propiedad Epm", "1-compartido": "Compartido", "1-usuario": "Propiedad del Cliente"}
DEAREST = 10_000


class Tariff(Number):
    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        if (value := super().parse(cell, mark)) > DEAREST:
            raise Refused(
                Message("%(value)s is no price of a kWh. It may be a date that a spreadsheet put there.", value=value)
            )
        return value


def _price(name: str, heading: str) -> Column:
    return Column(name, Message("%(label)s", label=heading), Tariff(), headers=heading, is_named=False)


class OpenData(Layout):
    title = Message("EPM's open data on tariffs")
    kind = "unit_costs"
    regime = CODE
    columns = (
        Column("pricing", Message("Pricing"), Choice(("Monomia", "Horaria")), headers="tipo de información"),
        Column("figure", Message("Concept"), Text(), headers="tipo de dato"),
        Column("band", Message("Band"), BAND, headers="rango de consumo"),
        Column("level", Message("Voltage level"), Choice(("I", "II", "III", "IV")), headers="nivel"),
        *(_price(level, heading) for level, heading in OWNERS.items()),
        _price("peak", "Punta"),
        _price("off_peak", "Fuera de Punta"),
        Column("month", Message("Month"), Month(), headers="mes"),
    )

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        months: dict[date, dict[str, Row]] = defaultdict(dict)
        for row in rows:
            name = next((name for start, name in FIGURES.items() if squash(row["figure"]).startswith(start)), None)
            if (row["pricing"], row["level"]) != ("Monomia", "I") or name is None:
                continue
            if name not in SUBSIDISED or row["band"] == SUBSISTENCE:
                first = months[row["month"]].setdefault(name, row)
                if any(first[level] != row[level] for level in OWNERS):
                    load.conflict(row, first.number)
        load.warn(Message("Only level 1's mean costs were read. With no date of publication, they price nothing yet."))
        for month, own in sorted(months.items()):
            first = min(own.values(), key=lambda row: row.number)
            if lacking := [name for name in COMPONENTS if name not in own]:
                cause = Message("%(month)s lacks %(names)s.", month=month_name(month), names=", ".join(lacking))
                load.fail(first, "", cause)
                continue
            for level in OWNERS:
                values = {name: row[level] for name, row in own.items()}
                # Stratum 4 pays the cost that is applied.
                if (applied := values.pop("E4", None)) is not None:
                    values["COT"] = applied - sum(values[name] for name in COMPONENTS)
                yield row_at(first.number, {"level": level, "month": month, **values})
