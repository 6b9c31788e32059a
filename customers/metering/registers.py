"""Use from register readings, across rollovers and meter swaps."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from core.messages import Message
from core.periods import DAY, Period, add_months
from customers.facts import ContractFacts, MeterFacts
from customers.metering import usage
from customers.metering.usage import BANDS, CUMULATIVE, PEAK, Finding, Leg, Read, Usage

# By meter id, day and register.
Readings = Mapping[int, Mapping[date, Mapping[str, Read]]]

HISTORY_MONTHS = 12


def boundaries(contract: ContractFacts, readings: Readings) -> list[date]:
    """The days on which the contract's periods open and close."""
    swaps = {meter.installed for meter in contract.meters if not meter.closes_period}
    days = {day for meter in contract.meters for day in readings.get(meter.id, ()) if meter.is_read_on(day)} - swaps
    last = contract.end + DAY if contract.end else date.max
    return sorted(day for day in days if contract.start <= day <= last)


def measure(
    contract: ContractFacts, readings: Readings, span: Period, *, needed: Collection[str], limit: Decimal
) -> Usage:
    quantities, legs = _quantities(contract, readings, span, (*CUMULATIVE, PEAK))
    if "kwh" not in quantities and all(band in quantities for band in BANDS):
        quantities["kwh"] = sum((quantities[band] for band in BANDS), Decimal(0))
    earlier = history(contract, readings, span.start, since=add_months(span.start, -HISTORY_MONTHS))
    findings = [
        gap for register in needed if register not in quantities for gap in _gaps(contract, readings, span, register)
    ]
    if not findings:
        findings = list(_falls(contract, legs, earlier)) or list(
            usage.against_the_usual(usage.total_of(quantities) or Decimal(0), span, earlier, limit)
        )
    return Usage(span, quantities, findings, any(leg.after.is_estimate for leg in legs), legs, history=earlier)


def history(contract: ContractFacts, readings: Readings, until: date, *, since: date) -> list[tuple[Period, Decimal]]:
    found = []
    for start, end in pairwise(day for day in boundaries(contract, readings) if since <= day <= until):
        quantities, _ = _quantities(contract, readings, Period(start, end), ("kwh", *BANDS, "m3"))
        if (total := usage.total_of(quantities)) is not None and total >= 0:
            found.append((Period(start, end), total))
    return found


def _stays(contract: ContractFacts, span: Period) -> Iterator[tuple[MeterFacts, date, date]]:
    for meter in contract.meters:
        first, last = max(span.start, meter.installed or date.min), min(span.end, meter.removed or date.max)
        if first < last:
            yield meter, first, last


def _ends(register: str, first: date, last: date) -> tuple[date, ...]:
    return (last,) if register == PEAK else (first, last)


def _quantities(
    contract: ContractFacts, readings: Readings, span: Period, registers: Sequence[str]
) -> tuple[dict[str, Decimal], list[Leg]]:
    """Of each register that every meter of the period has at both its ends."""
    stays, quantities, legs = list(_stays(contract, span)), {}, []
    for register in registers if stays else ():
        if all(
            register in readings.get(m.id, {}).get(day, ())
            for m, first, last in stays
            for day in _ends(register, first, last)
        ):
            own = [
                leg for meter, first, last in stays for leg in _legs(meter, readings[meter.id], register, first, last)
            ]
            parts = [leg.quantity for leg in own]
            quantities[register] = max(parts) if register == PEAK else sum(parts, Decimal(0))
            legs += own
    return quantities, legs


def _legs(
    meter: MeterFacts, by_day: Mapping[date, Mapping[str, Read]], register: str, first: date, last: date
) -> Iterator[Leg]:
    reads = [(day, by_day[day][register]) for day in sorted(by_day) if first <= day <= last and register in by_day[day]]
    if register == PEAK:
        for day, read in reads:
            if day > first:
                yield Leg(
                    meter.serial, register, first, day, None, read, meter.multiplier, read.value * meter.multiplier
                )
        return
    for (start, before), (end, after) in pairwise(reads):
        advance = after.value - before.value
        if advance < 0 and meter.digits:
            advance += 10**meter.digits
        yield Leg(meter.serial, register, start, end, before, after, meter.multiplier, advance * meter.multiplier)


def _gaps(contract: ContractFacts, readings: Readings, span: Period, register: str) -> Iterator[Finding]:
    if not (stays := list(_stays(contract, span))):
        yield Finding(Message("The contract has no meter in this period."), holds=True, is_gap=True)
    for meter, first, last in stays:
        for day in _ends(register, first, last):
            if register not in readings.get(meter.id, {}).get(day, ()):
                message = Message(
                    "Meter %(meter)s has no %(register)s reading on %(day)s.",
                    meter=meter.serial,
                    register=register,
                    day=day,
                )
                yield Finding(message, holds=True, is_gap=True)


def _falls(
    contract: ContractFacts, legs: Sequence[Leg], earlier: Sequence[tuple[Period, Decimal]]
) -> Iterator[Finding]:
    """A rollover is plausible if the dial turned at most a third of the way, or the use is near the usual."""
    digits = {meter.serial: meter.digits for meter in contract.meters}
    for leg in legs:
        if leg.before is None or not leg.rolled_over:
            continue
        is_short = 3 * leg.quantity <= 10 ** (digits[leg.serial] or 0) * leg.multiplier
        as_usual = (
            bool(earlier)
            and Fraction(leg.quantity) <= usage.UNUSUAL * usage.daily_mean(earlier) * (leg.end - leg.start).days
        )
        if leg.quantity < 0 or not (is_short or as_usual):
            message = Message(
                "Meter %(meter)s's %(register)s fell from %(before)s to %(after)s on %(day)s, "
                "and no rollover explains it.",
                meter=leg.serial,
                register=leg.register,
                before=leg.before.value,
                after=leg.after.value,
                day=leg.end,
            )
            yield Finding(message, holds=True, is_gap=leg.quantity < 0)
