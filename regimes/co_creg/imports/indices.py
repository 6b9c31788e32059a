"""Price indices as Banco de la República and DANE publish them."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from regime_kit.app import MONTHS, Doubt, Layout, Load, PublishedFigure, Row, row_at
from regime_kit.rules import DAY, Choice, Column, Day, Message, Refused, fold
from regimes.co_creg.identity import CODE

INDEX = PublishedFigure(above=0)
NAME = Column("name", Message("Index"), Choice(("ipc", "ipp")), required=False)
MONTH = Choice(tuple(map(str, range(1, 13))), spellings={name: str(number) for name, number in MONTHS.items()})
_NAMED = {
    "ipc": r"(?<![a-z])ipc(?![a-z])|precios al consumidor",
    "ipp": r"(?<![a-z])ipp(?![a-z])|precios del productor",
}


class Indices(Layout):
    kind = "parameters"
    regime = CODE

    def name_of(self, load: Load, row: Row) -> str:
        """Both indices come under one header, so the titles, the file's name or the user must say which this is."""
        texts = (" ".join(load.table.titles), load.table.grid.sheet, load.batch.file_name.rpartition("/")[2])
        found = ({name for name, words in _NAMED.items() if re.search(words, fold(text))} for text in texts)
        named = {*next(filter(None, found), ())}
        if (stated := row.get("name")) and (stated in named or not named):
            return str(stated)
        if len(named) == 1 and not stated:
            return named.pop()
        cause = Message(
            "it is not clear whether it holds the IPC or the IPP. Name the file for it, or give the index in the "
            "preview or with --set name=ipc."
        )
        raise Doubt(cause, asks="values")


class BancoDeLaRepublica(Indices):
    title = Message("Banco de la República's IPC or IPP")
    columns = (
        Column("date", Message("Date"), Day(is_monthly=True), headers="fecha"),
        Column("index", Message("Value"), INDEX, headers="índice"),
        NAME,
    )

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        for row in (each for each in rows if each["index"] is not None):
            if 1 in (row["date"].day, (row["date"] + DAY).day):
                dated = {"valid_from": row["date"].replace(day=1), "source": "Banco de la República"}
                yield row_at(row.number, {"name": self.name_of(load, row), "value": row["index"], **dated})
            else:
                load.fail(row, "date", Message("an index is dated its month's first or last day."))


class Dane(Indices):
    title = Message("DANE's index, with months down and years across")
    years = tuple(
        Column(str(year), Message("%(label)s", label=str(year)), INDEX, required=False) for year in range(1954, 2100)
    )
    columns = (Column("month", Message("Month"), MONTH, headers="mes"), NAME, *years)

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        if not (years := [each.name for each in self.years if load.table.has(each.name)]):
            raise Doubt(Message("it has a column of months, but none headed by a year."), asks="columns")
        if any(re.search("variacion", fold(title)) for title in load.table.titles):
            raise Refused(Message("its title speaks of variations. Download the table of indices."))
        for row in rows:
            for year in (each for each in years if row[each] is not None):
                dated = {"valid_from": date(int(year), int(row["month"]), 1), "source": "DANE"}
                yield row_at(row.number, {"name": self.name_of(load, row), "value": row[year], **dated})
