"""A made-up load's month, for the bill calculator: even use in every hour, at one price."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from regime_kit.rules import (
    Choice,
    Column,
    ContractFacts,
    Message,
    Number,
    Origin,
    Period,
    Pliego,
    Rating,
    Refused,
    Sourced,
    TermsFacts,
    add_months,
    trimmed,
)
from regimes.mx_sur.rules import bill
from regimes.mx_sur.rules.inputs import DISTRIBUTION_TARIFFS, KW_PER_MW, TARIFFS, Records
from regimes.mx_sur.rules.market import MARKETS, TIME_ZONES, hours_of

NOWHERE = Origin(0)
EVEN = Message(
    "It supposes even use in every hour, all of it scheduled a day ahead, and no network losses or other market costs."
)
CONTRACTED = Message("Contracted demand (kW)")
PEAK = Message("Maximum demand (kW)")


def columns(pliego: Pliego) -> Sequence[Column]:
    scopes = (scope for name, scope, _ in pliego.parameters.in_force(pliego.day) if name == "supplier_charge")
    quantity = Number(above=0, most=10**9)
    return (
        Column("tariff", Message("Tariff"), Choice(TARIFFS)),
        Column("system", Message("System"), Choice(tuple(TIME_ZONES))),
        Column(
            "division", Message("Division"), Choice(tuple(dict.fromkeys(each.rpartition("/")[0] for each in scopes)))
        ),
        Column("voltage_kv", Message("Voltage (kV)"), Number(above=0, most=1000)),
        Column("contracted_kw", CONTRACTED, quantity),
        Column(
            "kw_max",
            PEAK,
            quantity,
            required=False,
            help=Message("Needed for %(tariffs)s.", tariffs=", ".join(DISTRIBUTION_TARIFFS)),
        ),
        Column("kwh", Message("Energy (kWh)"), quantity),
        Column("price", Message("Mean market price (MXN/MWh)"), Number(least=-(10**6), most=10**6)),
        Column("month", Message("Month of the service"), Number(least=1, most=120, whole=True), required=False),
    )


def quote(stated: Mapping[str, Any], pliego: Pliego) -> Rating:
    """For the calendar month of the pliego's day."""
    month = Period.month_of(pliego.day)
    system = stated["system"]
    hours = [(day, hour) for day in month for hour in hours_of(day, system)]
    _check_demand(stated, len(hours))
    total = stated["kwh"] / KW_PER_MW
    even = trimmed(Fraction(total) / len(hours), 9)
    mwh = dict.fromkeys(hours, even) | {hours[-1]: total - even * (len(hours) - 1)}
    attributes = {"node": "", "system": system, "division": stated["division"], "voltage_kv": str(stated["voltage_kv"])}
    terms = TermsFacts(None, stated["tariff"], Decimal(stated["contracted_kw"]), "monthly", attributes)
    start = add_months(month.start, 1 - (stated["month"] or 1))
    rating = bill.rate(
        Records(
            contract=ContractFacts(0, "", start, None, {}, (terms,)),
            served=month,
            service_start=start,
            service_end=None,
            parameters=pliego.parameters,
            quantities={day: (0, {h: ([mwh[day, h]] * 2, NOWHERE) for h in hours_of(day, system)}) for day in month},
            prices={
                (system, market, "", day): dict.fromkeys(hours_of(day, system), ([stated["price"]], NOWHERE))
                for market in MARKETS
                for day in month
            },
            market_charges=dict.fromkeys(month, ()),
            measured_kw=Sourced(stated["kw_max"], NOWHERE) if stated["kw_max"] else None,
        )
    )
    return replace(rating, notices=[EVEN, *bill.doubtful_rates(rating.detail.month)])


def _check_demand(stated: Mapping[str, Any], hours: int) -> None:
    if stated["kw_max"] is None and stated["tariff"] in DISTRIBUTION_TARIFFS:
        raise Refused(Message("This tariff also needs: %(label)s.", label=PEAK))
    for label, kw in ((PEAK, stated["kw_max"]), (CONTRACTED, stated["contracted_kw"])):
        if kw and stated["kwh"] > kw * hours:
            cause = Message(
                "%(kw)s kW give at most %(most)s kWh in the month's %(hours)s hours. Check the demand and the energy.",
                kw=kw,
                most=kw * hours,
                hours=hours,
            )
            raise Refused(Message("%(place)s: %(cause)s", place=label, cause=cause))
