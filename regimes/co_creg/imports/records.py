"""The `icr_costs` and `calls` import kinds."""

import csv
import functools
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from regime_kit.app import Load, Row
from regime_kit.rules import Amount, Cell, Choice, Column, Day, Message, Number, Refused, Text, YesNo, as_text, fold
from regimes.co_creg import stored
from regimes.co_creg.identity import DATA
from regimes.co_creg.imports.keyed import Key, Keyed
from regimes.co_creg.models import Call, IcrCost
from regimes.co_creg.parameters import YEAR, a_market
from regimes.co_creg.rules.market import READING_COST


@functools.cache
def recognised() -> dict[str, str]:
    """The 50 concepts of the draft's Tabla 1, by code."""
    with (DATA / "icr_concepts.csv").open(encoding="utf-8") as file:
        return {row["code"]: row["description"] for row in csv.DictReader(file)}


class ConceptCode(Text):
    """Eight digits. Spreadsheets drop the leading zero."""

    def parse(self, cell: Cell, mark: str | None) -> str:
        if not re.fullmatch(r"[0-9]{7,8}", text := super().parse(cell, mark)):
            raise Refused(Message("«%(text)s» is not an ICR concept. It has eight digits, as in 01010100.", text=text))
        return text.zfill(8)


class MarketName(Text):
    def parse(self, cell: Cell, mark: str | None) -> str:
        return a_market(super().parse(cell, mark))


class Wait(Number):
    """In seconds, or as hours:minutes:seconds."""

    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        if found := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9]):([0-5][0-9])", as_text(cell)):
            return self.check(Decimal(int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3])))
        return super().parse(cell, mark)


class IcrCosts(Keyed):
    name = "icr_costs"
    model = IcrCost
    title = Message("ICR costs")
    layout = (
        Column(
            "market",
            Message("Market"),
            MarketName(80),
            required=False,
            headers="mercado|mercado de comercialización",
            help=Message("Empty for the utility's own."),
        ),
        Column("year", Message("Year"), YEAR, headers="año"),
        Column("concept", Message("Concept"), ConceptCode(), headers="concepto|código|código concepto"),
        Column("amount", Message("Amount"), Amount(least=0), headers="importe|valor"),
    )

    def rows(self, load: Load) -> Mapping[Key, Row]:
        def key_of(row: Row) -> Key:
            if fold(row.get("market") or "") == fold(load.utility.code):
                row["market"] = None
            return self.key_of(row)

        return load.distinct(key_of)

    def review_all(self, load: Load, rows: Sequence[Row]) -> None:
        if others := sorted({row["concept"] for row in rows} - {*recognised(), READING_COST}):
            load.warn(
                Message(
                    "These concepts are not in Tabla 1, so they are kept but not counted: %(codes)s.",
                    codes=", ".join(others[:30]),
                )
            )


class Calls(Keyed):
    name = "calls"
    model = Call
    title = Message("Call log")
    layout = (
        Column(
            "reference",
            Message("Reference"),
            Text(60),
            headers="referencia|id|llamada",
            help=Message("No two calls share one."),
        ),
        Column("date", Message("Date"), Day(is_daily=True), headers="fecha"),
        Column(
            "seconds",
            Message("Seconds of waiting"),
            Wait(least=0, most=86400),
            headers="segundos|espera|segundos de espera",
        ),
        Column(
            "answered_by",
            Message("Answered by"),
            Choice(
                tuple(Call.Answer.values),
                {
                    "operator": Message("An operator"),
                    "machine": Message("A machine"),
                    "none": Message("Nobody: it was abandoned"),
                },
                {
                    "operador": "operator",
                    "contestador": "machine",
                    "automatico": "machine",
                    "nadie": "none",
                    "abandonada": "none",
                },
            ),
            headers="atendida por",
        ),
        Column("returned", Message("Returned"), YesNo(), required=False, headers="devuelta"),
    )

    def known(self, load: Load, rows: Sequence[Row]) -> Mapping[Key, Any]:
        own = Call.objects.as_of(load.revision).filter(
            utility=load.utility, reference__in=[row["reference"] for row in rows]
        )
        return {
            key: each
            for key, each in {stored.key_of([each.reference]): each for each in own}.items()
            if not each.withdraw
        }

    def check(self, load: Load, row: Row, old: Any) -> None:
        if row.get("returned") and row["answered_by"] != Call.Answer.NONE:
            load.fail(row, "returned", Message("only an abandoned call can be returned."))
        if row["date"] > load.utility.today():
            load.fail(row, "date", Message("%(day)s is in the future.", day=row["date"]))
