"""A made-up period of distribution with gas supply, for the bill calculator."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from regime_kit.rules import (
    CYCLE_MONTHS,
    Choice,
    Column,
    ContractFacts,
    Message,
    Number,
    Period,
    Pliego,
    Rating,
    SheetOf,
    TermsFacts,
    Usage,
    add_months,
    as_text,
)
from regimes.mx_gas.rules import bundled
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.rules.terms import BUNDLED, NEGOTIATED

CYCLES = {"monthly": Message("Monthly"), "bimonthly": Message("Every two months")}


def columns(pliego: Pliego) -> Sequence[Column]:
    listed = pliego.published.in_force(pliego.day)
    tariffs = tuple(code for name, code, _ in listed if name == "distribution" and not code.startswith(NEGOTIATED))
    return (
        Column("tariff", Message("Tariff"), Choice(tariffs)),
        Column("m3", Message("Volume (m³)"), Number(least=0, most=10**9)),
        Column(
            "pressure_factor",
            Message("Pressure factor"),
            Number(above=0, most=100),
            required=False,
            help=Message("Your invoice shows it. If empty, 1."),
        ),
        Column("cycle", Message("Cycle"), Choice(tuple(CYCLES), CYCLES), required=False),
    )


def quote(stated: Mapping[str, Any], pliego: Pliego, sheet_of: SheetOf = lambda tariff: None) -> Rating:
    """For a whole cycle that closes on the pliego's day."""
    cycle = stated["cycle"] or "monthly"
    span = Period(add_months(pliego.day, -CYCLE_MONTHS[cycle]), pliego.day)
    own = {"modality": BUNDLED, "use": "residential", "pressure_factor": as_text(stated["pressure_factor"] or "1")}
    contract = ContractFacts(
        0, "", span.start, None, {}, (TermsFacts(None, stated["tariff"], None, cycle, own, "register"),)
    )
    prices = Prices(pliego.parameters, pliego.published)
    bill = bundled.Bill(contract, span, Usage(span, {"m3": stated["m3"] or Decimal(0)}), prices, pliego.day)
    return bundled.rate(bill, sheet=sheet_of(stated["tariff"]))
