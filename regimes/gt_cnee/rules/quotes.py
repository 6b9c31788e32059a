"""A made-up user's period, for the bill calculator."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from regime_kit.rules import (
    BANDS,
    CYCLE_MONTHS,
    DAY,
    PEAK,
    Choice,
    Column,
    ContractFacts,
    Message,
    Number,
    Period,
    Pliego,
    Rating,
    Refused,
    SheetOf,
    TermsFacts,
    Usage,
    add_months,
)
from regimes.gt_cnee.rules import bill, classes
from regimes.gt_cnee.rules.charges import Bill, Served
from regimes.gt_cnee.rules.tariffs import CHARGES, SOCIAL, TARIFFS

QUANTITY = Number(least=0, most=10**9)
FOR_DEMAND = Message("Only for tariffs with demand.")
FOR_BANDS = Message("Only for hourly tariffs and tolls.")
NO_LEVY = Message("No municipality was given, so the total leaves out its public lighting levy.")


def columns(pliego: Pliego) -> Sequence[Column]:
    tariffs = {
        code: Message("%(label)s", label=f"{code} · {each.title}") for code, each in TARIFFS.items() if code != SOCIAL
    }
    towns = tuple(
        dict.fromkeys(scope for name, scope, _ in pliego.parameters.in_force(pliego.day) if name in bill.LEVIES)
    )
    cycles = {"monthly": Message("Monthly"), "bimonthly": Message("Every two months")}
    return (
        Column(
            "tariff",
            Message("Tariff"),
            Choice(tuple(tariffs), tariffs),
            help=Message("A household is BTS. Tarifa Social applies by itself."),
        ),
        Column("kwh", Message("Energy (kWh)"), QUANTITY, required=False),
        Column("municipality", Message("Municipality"), Choice(towns), required=False),
        Column("cycle", Message("Cycle"), Choice(tuple(cycles), cycles), required=False),
        Column(PEAK, Message("Maximum demand (kW)"), QUANTITY, required=False, help=FOR_DEMAND),
        Column("contracted_kw", Message("Contracted demand (kW)"), QUANTITY, required=False, help=FOR_DEMAND),
        *(
            Column(
                band,
                Message("%(label)s (%(unit)s)", label=CHARGES[band.replace("kwh", "energy")], unit="kWh"),
                QUANTITY,
                required=False,
                help=FOR_BANDS,
            )
            for band in BANDS
        ),
    )


def quote(stated: Mapping[str, Any], pliego: Pliego, sheet_of: SheetOf = lambda tariff: None) -> Rating:
    """For a whole cycle that closes on the pliego's day."""
    notices = [] if stated["municipality"] else [NO_LEVY]
    if stated["tariff"] not in TARIFFS and (sheet := sheet_of(stated["tariff"])):
        return bill.rate_rows(Served(sheet.contract, sheet.usage, pliego), sheet, notices)
    tariff = TARIFFS[stated["tariff"]]
    cycle = stated["cycle"] or "monthly"
    kw = stated["contracted_kw"]
    needed = [*tariff.registers, *(["contracted_kw"] if "contracted_power" in tariff.concepts else [])]
    if lacking := [column.label for column in columns(pliego) if column.name in needed and stated[column.name] is None]:
        raise Refused(*(Message("This tariff also needs: %(label)s.", label=label) for label in lacking))
    if fault := classes.class_fault(tariff.code, kw):
        raise Refused(Message("%(place)s: %(cause)s", place=tariff.code, cause=fault))
    span = Period(add_months(pliego.day, -CYCLE_MONTHS[cycle]), pliego.day)
    terms = TermsFacts(None, tariff.code, kw, cycle, {}, "register")
    attributes = {"municipality": stated["municipality"]} if stated["municipality"] else {}
    contract = ContractFacts(0, "", span.start - DAY, None, attributes, (terms,))
    usage = Usage(span, {name: Decimal(stated[name]) for name in tariff.registers})
    rated = Bill(contract, usage, pliego)
    return bill.rate(rated, notices, sheet_of(rated.tariff.code))
