"""The 28-day TIIE as Banco de México publishes it."""

from collections.abc import Iterable, Iterator

from regime_kit.app import Layout, Load, PublishedFigure, Row, row_at
from regime_kit.rules import Choice, Column, Day, Message, Number, Period
from regimes.mx_gas.parameters import CODE

DAY = Column("date", Message("Date"), Day(is_monthly=True), headers="fecha")
DAILY = "SF43783"
MONTHLY = "SF283"


class Rates(Layout):
    kind = "parameters"
    regime = CODE

    def __init__(self, title: Message, source: str, rate: Column, *more: Column) -> None:
        self.title = title
        self.source = source
        self.columns = (DAY, rate, *more)

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        for row in (each for each in rows if each["rate"] is not None):
            yield row_at(
                row.number, {"name": "tiie", "valid_from": row["date"], "value": row["rate"], "source": self.source}
            )


class MonthlyMeans(Rates):
    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        load.warn(
            Message(
                "These are monthly means, and §2.3.4 asks for a day's TIIE: series %(series)s. Each holds for its "
                "month alone.",
                series=DAILY,
            )
        )
        for row in super().convert(load, rows):
            if row["valid_from"].day == 1:
                yield row_at(row.number, {**row, "valid_until": Period.month_of(row["valid_from"]).last})
            else:
                load.fail(row, "date", Message("this value is for a month. Date it the first of that month."))


def _rate(headers: str) -> Column:
    return Column("rate", Message("TIIE, percent a year"), PublishedFigure(), headers=headers, is_named=False)


LAYOUTS = (
    Rates(
        Message("Banxico's SIE export of the daily TIIE (%(series)s)", series=DAILY),
        f"Banco de México, SIE, {DAILY}",
        _rate(DAILY),
    ),
    MonthlyMeans(
        Message("Banxico's SIE export of the TIIE's monthly mean (%(series)s)", series=MONTHLY),
        f"Banco de México, SIE, {MONTHLY} (promedio mensual)",
        _rate(MONTHLY),
    ),
    Rates(
        Message("Daily TIIE as records, with fecha, tasa, plazo_dias and tipo"),
        "Banco de México, TIIE a 28 días",
        _rate("tasa"),
        Column("days", Message("Term, in days"), Number(least=28, most=28), headers="plazo días"),
        Column("type", Message("Type"), Choice(("tiie",)), headers="tipo"),
    ),
)
