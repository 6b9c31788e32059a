"""A made-up user's period, for the bill calculator."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from regime_kit.rules import (
    CYCLE_MONTHS,
    DAY,
    Choice,
    Column,
    Message,
    Number,
    Period,
    Pliego,
    Rating,
    Refused,
    SheetOf,
    Usage,
    YesNo,
)
from regimes.co_creg.rules import bill
from regimes.co_creg.rules.costs import Schedule
from regimes.co_creg.rules.strata import Tariffs
from regimes.co_creg.rules.terms import SUBSIDISED, TARIFFS, Service

QUANTITY = Number(least=0, most=10**9)
ALTITUDE = Number(least=-100, most=6000, whole=True)
ALTITUDE_LABEL = Message("Altitude (m)")


def columns(schedule: Schedule) -> Sequence[Column]:
    cycles = {"monthly": Message("Monthly"), "bimonthly": Message("Every two months")}
    levels = tuple(each.name for each in schedule.levels if each.publications)
    return (
        Column("tariff", Message("Tariff"), Choice(tuple(TARIFFS), TARIFFS)),
        Column("kwh", Message("Energy (kWh)"), QUANTITY),
        Column("altitude_m", ALTITUDE_LABEL, ALTITUDE, required=False, help=Message("Needed for strata 1 to 3.")),
        Column("level", Message("Voltage level"), Choice(levels), required=False, help=Message("If empty, the first.")),
        Column("cycle", Message("Cycle"), Choice(tuple(cycles), cycles), required=False),
        Column(
            "kvarh",
            Message("%(label)s (%(unit)s)", label=Message("Reactive energy"), unit="kVArh"),
            QUANTITY,
            required=False,
        ),
        Column("subnormal", Message("In a subnormal district"), YesNo(), required=False),
        Column("exempt", Message("Exempt from the contribution"), YesNo(), required=False),
    )


def quote(
    stated: Mapping[str, Any], pliego: Pliego, schedule: Schedule, sheet_of: SheetOf = lambda tariff: None
) -> Rating:
    """For a whole cycle at the tariff in force on the pliego's day."""
    if stated["tariff"] in SUBSIDISED and stated["altitude_m"] is None:
        raise Refused(Message("This tariff also needs: %(label)s.", label=ALTITUDE_LABEL))
    service = Service(
        stated["tariff"],
        stated["level"] or next((each.name for each in schedule.levels if each.publications), ""),
        CYCLE_MONTHS[stated["cycle"] or "monthly"],
        Decimal(stated["altitude_m"] or 0),
        is_subnormal=bool(stated["subnormal"]),
        is_exempt=bool(stated["exempt"]),
    )
    sheet = sheet_of(service.tariff)
    if service.tariff in TARIFFS and schedule[service.level].in_force(pliego.day) is None:
        raise Refused(Message("No tariff had been published by %(day)s.", day=pliego.day))
    used = {name: Decimal(stated[name]) for name in ("kwh", "kvarh") if stated[name] is not None}
    usage = Usage(Period(pliego.day, pliego.day + DAY), used)
    tariffs = Tariffs(schedule, pliego.parameters)
    return bill.rate(
        service, usage, tariffs=tariffs, hours={}, prices=pliego.published, issue_date=pliego.day, sheet=sheet
    )
