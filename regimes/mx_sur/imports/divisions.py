"""CFE's GDMTH charges as a table with divisions down and years across, and both charges in each cell."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from regime_kit.app import Layout, Load, Row, parse_number, row_at
from regime_kit.rules import Cell, CellType, Column, Message, Refused, Standing, Text, as_text, fold

CHARGES = ("distribution", "supplier_charge")


class BothCharges(CellType):
    def parse(self, cell: Cell, mark: str | None) -> tuple[Decimal, ...] | None:
        if fold(text := as_text(cell)) == "not found" or not text.strip("-: "):
            return None
        if len(parts := text.split("/")) != len(CHARGES):
            raise Refused(Message("«%(text)s» is not two charges, such as 92.36 / 718.93.", text=text))
        return tuple(parse_number(part.strip(), None) for part in parts)


class ByDivision(Layout):
    title = Message("CFE's GDMTH charges by division and year, as distribution / supplier")
    kind = "parameters"
    regime = "mx_sur"
    years = tuple(
        Column(str(year), Message("%(label)s", label=str(year)), BothCharges(), required=False)
        for year in range(2017, 2100)
    )
    columns = (Column("division", Message("Division"), Text(60)), *years)

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        years = [each.name for each in self.years if load.table.has(each.name)]
        if not years or "gdmth" not in fold(" ".join([*load.table.titles, load.batch.file_name])):
            raise Refused(Message("a table by division needs years for headings, and GDMTH in its title or name."))
        for row in rows:
            for year in (each for each in years if row[each]):
                shared = {
                    "scope": f"{row['division']}/GDMTH",
                    "valid_from": date(int(year), 1, 1),
                    "valid_until": date(int(year), 12, 31),
                    "source": "CFE, GDMTH",
                    "standing": Standing.SECOND_HAND,
                }
                for name, value in zip(CHARGES, row[year], strict=True):
                    yield row_at(row.number, {"name": name, "value": value, **shared})
