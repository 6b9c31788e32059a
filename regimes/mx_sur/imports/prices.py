"""CENACE's price files, daily or monthly, by node or by load zone, as downloaded."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from regime_kit.app import Approval, FileTable, ImportKind, Load, Regime, copy_rows, month_named_in, parse_day
from regime_kit.rules import Choice, Column, Day, Message, Number, Refused, Text, fold, month_name
from regimes.mx_sur import stored
from regimes.mx_sur.contracts import SYSTEM
from regimes.mx_sur.imports.hourly import DATE, HOUR, Days
from regimes.mx_sur.models import PriceDay
from regimes.mx_sur.places import node_name
from regimes.mx_sur.rules.market import MARKETS

ONLY_IF_UNSTATED = Message("Only if neither the file's title nor its name says it.")
IN_TITLES = {
    "market": {"MDA": r"\bmda\b|dia en adelanto", "MTR": r"\bmtr\b|tiempo real"},
    "system": {"SIN": r"interconectado nacional", "BCS": r"baja california sur", "BCA": r"baja california(?! sur)"},
}
# `SIN` counts only in capitals: "sin" is a common word.
IN_NAMES = {
    "market": {market: rf"(?<![A-Z]){market}(?![A-Z])|(?<![A-Za-z]){market.lower()}(?![a-z])" for market in MARKETS},
    "system": {"SIN": r"(?<![A-Z])SIN(?![A-Z])"} | {each: rf"(?i)(?<![a-z]){each}(?![a-z])" for each in ("BCA", "BCS")},
}


class Prices(ImportKind):
    name = "prices"
    title = Message("CENACE's prices")
    regime = "mx_sur"
    needs_utility = False
    foreign_layout = merges_rows = True
    # Every utility bills from these, so overriding one that is in force takes two people.
    approval = Approval.IF_IT_OVERRIDES
    sets_prices = True
    options = (
        Column("market", Message("Market"), Choice(MARKETS), required=False, help=ONLY_IF_UNSTATED),
        Column("system", Message("System"), SYSTEM, required=False, help=ONLY_IF_UNSTATED),
        Column(
            "day",
            Message("Operating day"),
            Day(),
            required=False,
            help=Message("Only for a daily file that lost its title."),
        ),
    )

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            replace(DATE, required=False, help=Message("A daily file has it in its title instead.")),
            HOUR,
            Column(
                "node", Message("Node or load zone"), Text(60), headers="clave del nodo|zona de carga|nodo|clv nodo"
            ),
            Column(
                "price",
                Message("Price (MXN/MWh)"),
                Number(),
                headers="precio marginal local ($/MWh)|precio zonal ($/MWh)|precio marginal local|precio zonal"
                "|precio|pml",
                help=Message("The price itself. Its components are not read, as they often miss it by a cent."),
            ),
        )

    def settle_options(self, *, table: FileTable, file_name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        titles = fold(" | ".join(table.titles))
        found = {
            name: _only_match(IN_TITLES[name], titles) or _only_match(IN_NAMES[name], file_name) or given.get(name)
            for name in ("system", "market")
        }
        if not table.has("date"):
            # Never from the file's name, which may carry the day before.
            stated = re.search(r"\bfecha: ?([^|]+)", titles)
            found["day"] = parse_day(stated[1].strip(" ,;")) if stated else given.get("day")
        labels = {option.name: option.label for option in self.options}
        if unknown := [name for name, value in found.items() if value is None]:
            raise Refused(
                *(
                    Message(
                        "the file does not say this: %(what)s. Choose it in the form, or give --%(option)s.",
                        what=labels[name],
                        option=name,
                    )
                    for name in unknown
                )
            )
        return found

    def load(self, load: Load) -> None:
        system = load.options["system"]
        market = load.options["market"]
        days = Days(load)
        titled = month_named_in(load.table.titles)
        for row in load.rows():
            if (day := row.get("date") or load.options.get("day")) is None:
                load.fail(row, "date", Message("a value is required."))
            elif titled and day.replace(day=1) != titled:
                cause = Message(
                    "%(day)s is not in %(month)s, which the title names. A spreadsheet may have swapped day and month.",
                    day=day,
                    month=month_name(titled),
                )
                load.fail(row, "date", cause)
            else:
                days.add(
                    (system, market, node_name(row["node"]), day), row, day=day, system=system, values=(row["price"],)
                )
        if load.faults or not days.hours:
            return
        dates = [key[3] for key in days.hours]
        known = stored.prices(
            nodes={key[2] for key in days.hours}, days=(min(dates), max(dates)), revision=load.revision
        )
        news = list(days.news(known, {key: " ".join(map(str, key)) for key in days.hours}))
        columns = ("batch_id", "system", "market", "node", "date", "file_rows", "prices")
        copy_rows(PriceDay, columns, ((load.batch.pk, *key, *arrays) for key, arrays in news))


def _only_match(patterns: Mapping[str, str], text: str) -> str | None:
    found = [value for value, pattern in patterns.items() if re.search(pattern, text)]
    return found[0] if len(found) == 1 else None
