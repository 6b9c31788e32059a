"""The reference exchange rate as Banco de Guatemala publishes it."""

from collections.abc import Iterable, Iterator

from regime_kit.app import Layout, Load, PublishedFigure, Row, row_at
from regime_kit.rules import Column, Day, Message

RATE = "exchange_rate"


class ExchangeRates(Layout):
    title = Message("Banguat's reference exchange rate")
    kind = "parameters"
    regime = "gt_cnee"
    columns = (
        Column("date", Message("Date"), Day(is_daily=True), headers="fecha"),
        Column(
            "rate",
            Message("Exchange rate"),
            PublishedFigure(above=0),
            headers="TCR|TCR 1/|tipo de cambio de referencia",
            is_named=False,
        ),
    )

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        for row in (each for each in rows if each["rate"] is not None):
            dated = {"valid_from": row["date"], "valid_until": row["date"], "source": "Banco de Guatemala, TCR"}
            yield row_at(row.number, {"name": RATE, "value": row["rate"], **dated})
