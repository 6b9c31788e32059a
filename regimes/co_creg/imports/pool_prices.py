"""The `pool_prices` import kind, and XM's own file of them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from regime_kit.app import Approval, Doubt, Layout, Load, Row, row_at
from regime_kit.rules import Column, Day, Message, Number, Refused, Text, fold, name_days
from regimes.co_creg import stored
from regimes.co_creg.imports.costs import PRICE
from regimes.co_creg.imports.keyed import Key, Keyed
from regimes.co_creg.models import PoolPrice

DATE = Column("date", Message("Date"), Day(is_daily=True), headers="fecha")
VERSION = Column("version", Message("Version of the settlement"), Text(10), required=False, headers="versión")
HOURS = range(24)
# Outside these, in COP/kWh, a price is more likely in another unit.
USUAL = (10, 10_000)
# XM settles each day twice, then the month in draft and for good, and numbers its later adjustments from 3.
SETTLEMENTS = ("TX1", "TX2", "TXR", "TXF", *(f"TX{number}" for number in range(3, 30)))


def _rank(version: str | None) -> int:
    return SETTLEMENTS.index(name) if (name := (version or "").upper()) in SETTLEMENTS else -1


class PoolPrices(Keyed):
    name = "pool_prices"
    model = PoolPrice
    approval = Approval.IF_IT_OVERRIDES
    title = Message("Pool prices")
    layout = (
        DATE,
        Column(
            "hour",
            Message("Hour"),
            Number(least=0, most=23, whole=True),
            headers="hora",
            help=Message("From 0 to 23, as XM numbers them. Hour 0 starts at midnight."),
        ),
        Column("price", Message("Price"), PRICE, headers="precio|precio de bolsa", help=Message("In COP/kWh.")),
        VERSION,
    )

    def known(self, load: Load, rows: Sequence[Row]) -> Mapping[Key, Any]:
        days = [row["date"] for row in rows] or [date.min]
        return stored.latest(self.model, load.utility, load.revision, date__range=(min(days), max(days)))

    def check(self, load: Load, row: Row, old: Any) -> None:
        if row["date"] > load.utility.today():
            load.fail(row, "date", Message("%(day)s is in the future.", day=row["date"]))
        elif old and 0 <= _rank(row.get("version")) < _rank(old.version):
            if not load.memo.setdefault("older", {}).get(old.version):
                load.memo["older"][old.version] = True
                cause = Message(
                    "%(new)s is an earlier settlement than %(old)s, which it replaces.",
                    new=row["version"],
                    old=old.version,
                )
                load.doubt(row, "version", cause)
        elif not (USUAL[0] <= row["price"] <= USUAL[1] or row.get("withdraw") or load.memo.get("doubted")):
            load.memo["doubted"] = True
            load.doubt(row, "price", Message("%(value)s is far from any pool price in COP/kWh.", value=row["price"]))


class Xm(Layout):
    title = Message("XM's pool prices: a row a day, and the hours 0 to 23 across")
    kind = PoolPrices.name
    columns = (
        DATE,
        *(Column(str(hour), Message("%(label)s", label=str(hour)), PRICE, required=False) for hour in HOURS),
        VERSION,
    )

    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        if not all(load.table.has(str(hour)) for hour in HOURS):
            raise Doubt(
                Message("it needs the columns hour and price, or one for each hour from 0 to 23."), asks="columns"
            )
        # XM publishes demand, generation and other prices in this very layout.
        titles = fold(" ".join([*load.table.titles, load.table.grid.sheet]))
        if re.search(r"demanda|generacion|escasez|oferta|internacional|\btie\b", titles.replace("_", " ")):
            raise Refused(Message("its title is not that of the national pool price."))
        incomplete = []
        for row in rows:
            priced = [hour for hour in HOURS if row[str(hour)] is not None]
            incomplete += [row["date"]] if len(priced) < len(HOURS) else []
            for hour in priced:
                stated = {"date": row["date"], "hour": hour, "price": row[str(hour)]}
                yield row_at(row.number, stated | {"version": row.get("version")})
        if incomplete:
            load.warn(Message("Some hours have no price on %(days)s.", days=name_days(incomplete)))
