"""CREG 015/2018, chapter 12: reactive energy over the limit, by the hour, at D times M."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from regime_kit.rules import (
    CAPACITIVE,
    ZERO,
    Explanation,
    HourUse,
    Input,
    Line,
    Message,
    Table,
    month_name,
    usage_tables,
)
from regimes.co_creg.rules.costs import COMPONENTS
from regimes.co_creg.rules.energy import Bill
from regimes.co_creg.rules.terms import BY_HOUR, PER_KWH

METHOD = Message("Rule for reactive energy: 1998 or 2018")
TOLERANCE = Message("Capacitive kVArh allowed for each kWh")
FACTOR = Message("Factor M")
UNSEEN = Message(
    "The formula of CREG 015/2018 is an image that was not seen, and is rebuilt from its definitions. The line bears "
    "no contribution or subsidy."
)
BY_PERIOD = Message("A meter with only dials is tested over its whole period. Its days cannot be counted, so M is 1.")
COUNTING = Message("A month with excess on ten days or fewer is not counted, and is not a clean one either.")

MOST_DAYS = 10
MOST_CLEAN_MONTHS = 3
# M is 1 for twelve months, rises to 6, stays there for twelve, and rises to 12.
FACTORS = (*[1] * 12, 2, 3, 4, 5, *[6] * 12, 7, 8, 9, 10, 11, 12)


class Limits(NamedTuple):
    """kVArh for each kWh."""

    inductive: Decimal
    capacitive: Decimal

    def excess(self, kwh: Decimal, kvarh: Decimal | None, capacitive: Decimal) -> Decimal:
        return max((kvarh or ZERO) - self.inductive * kwh, ZERO) + max(capacitive - self.capacitive * kwh, ZERO)

    def of_an_hour(self, hour: HourUse) -> Decimal:
        return self.excess(hour.kwh, hour.kvarh, hour.capacitive)

    def days_in_excess(self, hours: Iterable[HourUse]) -> int:
        return len({hour.start.date() for hour in hours if self.of_an_hour(hour)})


@dataclass(frozen=True)
class Streak:
    """The months that count towards M."""

    # Each month that was looked at and its days with excess, the latest first.
    months: Sequence[tuple[date, int]]
    # Those that the contract brought from another system.
    brought: int = 0

    @classmethod
    def of(cls, months: Iterable[tuple[date, int]], brought: int = 0) -> "Streak":
        """From the billed month back, for only as long as an earlier month could still change M."""
        seen: list[tuple[date, int]] = []
        clean = counted = 0
        for month, days in months:
            seen.append((month, days))
            clean = 0 if days else clean + 1
            counted += days > MOST_DAYS
            if not counted or clean > MOST_CLEAN_MONTHS or counted == len(FACTORS):
                return cls(seen)
        return cls(seen, brought)

    @property
    def count(self) -> int:
        return self.brought + sum(days > MOST_DAYS for _, days in self.months)

    @property
    def factor(self) -> int:
        return FACTORS[min(max(self.count, 1), len(FACTORS)) - 1]


# Takes the billed month's days with excess.
StreakOf = Callable[[int], Streak]


def is_by_the_hour(bill: Bill) -> bool:
    method = bill.tariffs.parameters.at("reactive_method", "", bill.day)
    return method is not None and method.value == 2018


def limits_of(bill: Bill) -> Limits:
    tolerance = bill.tariffs.parameters.at("capacitive_limit", "", bill.day)
    return Limits(bill.parameter("reactive_limit").value, tolerance.value if tolerance else ZERO)


def line_of(bill: Bill, streak_of: StreakOf | None) -> Line | None:
    usage = bill.metered
    used = usage.quantities
    if not (used.get("kvarh") or used.get(CAPACITIVE)):
        return None
    limits = limits_of(bill)
    mean = bill.cost.parts["D"]
    hourly = {each.number - 1: each.part("D", bill.cost) for each in bill.hours if bill.service.pricing == BY_HOUR}
    streak = None
    if usage.hours:
        charged = [(hour, excess) for hour in usage.hours if (excess := limits.of_an_hour(hour))]
        kvarh = sum((excess for _, excess in charged), ZERO)
        cost = sum((excess * hourly.get(hour.start.hour, mean) for hour, excess in charged), ZERO)
        streak = streak_of(limits.days_in_excess(usage.hours)) if streak_of and kvarh else None
    else:
        charged = []
        kvarh = limits.excess(usage.total, used.get("kvarh"), used.get(CAPACITIVE, ZERO))
        cost = kvarh * mean
    if not kvarh:
        return None
    factor = streak.factor if streak else 1
    is_one_price = cost == kvarh * mean

    def explain() -> Explanation:
        limit = bill.parameter("reactive_limit")
        inputs = [Input("ER", Message("Reactive energy over the limit"), kvarh, "kVArh", usage.origins)]
        inputs.append(Input("D", COMPONENTS["D"], mean, PER_KWH, [bill.cost.origin]))
        if not is_one_price:
            inputs = [Input("A", Message("Each hour's excess at that hour's D"), cost, "COP", usage.origins)]
        return Explanation(
            Message(
                "Inductive energy over %(limit)s kVArh for each kWh, and capacitive energy over %(tolerance)s, pay for "
                "their transport.",
                limit=limit.value,
                tolerance=limits.capacitive,
            ),
            "{ER} × {D} × {M}" if is_one_price else "{A} × {M}",
            [*inputs, Input("M", FACTOR, factor)],
            [*_by_day(charged), *_months(streak), *usage_tables(usage, "kvarh", CAPACITIVE, "kwh")],
            [UNSEEN, COUNTING if usage.hours else BY_PERIOD],
        )

    return Line.of(
        concept="reactive",
        clause="Res. CREG 015/2018",
        quantity=kvarh,
        unit="kVArh",
        rate=mean * factor if is_one_price else None,
        exact=cost * factor,
        explain=explain,
    )


def _by_day(charged: Sequence[tuple[HourUse, Decimal]]) -> list[Table]:
    days = ((day, [excess for _, excess in own]) for day, own in groupby(charged, lambda each: each[0].start.date()))
    rows = [(day, len(hours), sum(hours, ZERO)) for day, hours in days]
    header = (Message("Day"), Message("Hours"), "kVArh")
    return [Table(Message("Reactive energy over the limit"), header, rows)] if rows else []


def _months(streak: Streak | None) -> list[Table]:
    if streak is None:
        return []
    counted = Message("Counted")
    rows: list[tuple[object, ...]] = [
        (month_name(month), days, int(days > MOST_DAYS)) for month, days in reversed(streak.months)
    ]
    brought = [(Message("Brought from another system"), None, streak.brought)] if streak.brought else []
    header = (Message("Month"), Message("Days with excess"), counted)
    return [Table(FACTOR, header, [*brought, *rows, (Message("Total"), None, streak.count)])]
