"""The `wholesale` import kind."""

from collections.abc import Mapping
from typing import Any

from regime_kit.app import Load, Row
from regime_kit.rules import Amount, Column, Message, Month, Number, Text, rounded
from regimes.co_creg.imports.keyed import Key, Keyed
from regimes.co_creg.models import WholesaleLine

# A purchase outside these COP/kWh is more likely a slip of units.
CHEAPEST = 10
DEAREST = 10_000


class Wholesale(Keyed):
    name = "wholesale"
    model = WholesaleLine
    title = Message("Wholesale purchases")
    layout = (
        Column(
            "month",
            Message("Month settled"),
            Month(),
            headers="mes|mes liquidado",
            help=Message("The month whose purchases the statement settles, even for a rebilling."),
        ),
        Column("reference", Message("Reference"), Text(60), headers="referencia"),
        Column("kwh", Message("Energy (kWh)"), Number(least=-(10**12), most=10**12), headers="energía"),
        Column(
            "amount", Message("Amount"), Amount(), headers="importe|valor", help=Message("Negative for a credit note.")
        ),
        Column(
            "corrects",
            Message("Month corrected"),
            Month(),
            required=False,
            headers="mes corregido|refacturación de",
            help=Message("Only for a rebilling."),
        ),
    )

    def rows(self, load: Load) -> Mapping[Key, Row]:
        found: dict[Key, Row] = {}
        for row in load.rows():
            if (first := found.setdefault(self.key_of(row), row)) is not row:
                load.fail(
                    row, "reference", Message("row %(row)s has it too. Give each purchase its own.", row=first.number)
                )
        return found

    def check(self, load: Load, row: Row, old: Any) -> None:
        if not row.get("corrects") and row["kwh"] and not CHEAPEST <= row["amount"] / row["kwh"] <= DEAREST:
            load.warn(
                Message(
                    "%(reference)s comes to %(price)s COP/kWh. Check its units.",
                    reference=row["reference"],
                    price=rounded(row["amount"] / row["kwh"]),
                )
            )
        if row.get("corrects") and row["corrects"] >= row["month"]:
            load.fail(row, "corrects", Message("a rebilling corrects a month before the one settled."))
        if not row.get("corrects") and min(row["kwh"], row["amount"]) < 0:
            load.fail(row, "corrects", Message("only a rebilling can be negative. Give the month that it corrects."))
