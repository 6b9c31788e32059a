"""Use from register readings, across rollovers and meter swaps."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from operator import lt
from typing import Any

from core.values.messages import Message
from core.values.periods import DAY, Period, add_months
from core.values.provenance import Origin
from core.values.rule_versions import LATEST, STRICTER_METER_CHECKS, RulesVersion
from core.values.terms import term
from core.values.value_class import Deferred
from customers.facts import ContractFacts, MeterFacts
from customers.metering import usage
from customers.metering.usage import (
    BANDS,
    NO_HISTORY,
    PEAK,
    REGISTERS,
    Finding,
    History,
    Leg,
    Read,
    Usage,
    is_band,
    is_peak,
)

# By meter id, day and register.
Readings = Mapping[int, Mapping[date, Mapping[str, Read]]]

# By meter id and register: days, in order, and their values. Of two on one day the later counts; None withdraws it.
Dials = Mapping[int, Mapping[str, Any]]
# In place of its registers, a meter with a gap in its history has this key, and its readings by day.
WHOLE_READINGS = "whole"

HISTORY_MONTHS = 12
NONE = Decimal(0)


def boundaries(contract: ContractFacts, readings: Mapping[int, Iterable[date]]) -> list[date]:
    """The days on which the contract's periods open and close."""
    days = set()
    last = contract.end + DAY if contract.end else date.max
    for meter in contract.meters:
        since = max(contract.start, meter.installed) if meter.installed else contract.start
        until = min(last, meter.removed) if meter.removed else last
        days.update([day for day in readings.get(meter.id, ()) if since <= day <= until])
    for meter in contract.meters:
        if meter.installed and not meter.closes_period:
            days.discard(meter.installed)
    return sorted(days)


def measure(
    contract: ContractFacts,
    readings: Readings,
    span: Period,
    *,
    needed: Collection[str],
    limit: Decimal,
    earlier: History | None = None,
    rules: RulesVersion = LATEST,
    bands: Collection[str] = BANDS,
) -> Usage:
    """Unless `earlier` is given, the readings must include those of the year before.

    `bands` are the registers known to make up the day: a meter that has some of them needs them all.
    """
    quantities, legs = quantities_of(contract, readings, span, bands)
    earlier = earlier or History.of(history(contract, readings, span.start, since=_year_before(span)))
    findings: list[Finding] = []
    for register in needed:
        if register not in quantities:
            lacking = _bands_of(contract, readings, span, bands) if register == "kwh" else ()
            findings += [gap for each in lacking or [register] for gap in _gaps(contract, readings, span, each)]
    findings = list(dict.fromkeys(findings)) if findings else findings
    if not findings:
        findings = list(_falls(contract, legs, earlier, rules)) or list(
            usage.against_the_usual(usage.total_of(quantities) or Decimal(0), span, earlier, limit)
        )
    return Usage(span, quantities, findings, any(leg.after.is_estimate for leg in legs), legs, history=earlier.periods)


def history(contract: ContractFacts, readings: Readings, until: date, *, since: date) -> list[tuple[Period, Decimal]]:
    found = []
    days = [day for meter in contract.meters for day in readings.get(meter.id, {}).values()]
    bands = {register for day in days for register in day if is_band(register)}
    for start, end in pairwise(day for day in boundaries(contract, readings) if since <= day <= until):
        quantities, _ = quantities_of(contract, readings, Period(start, end), bands)
        if (total := usage.total_of(quantities)) is not None and total >= 0:
            found.append((Period(start, end), total))
    return found


def year_before(contract: ContractFacts, dials: Dials, span: Period) -> History:
    """As `history` gives it. For one dial that only went forward, the sums need no period to be worked out."""
    since = _year_before(span)

    def periods() -> list[tuple[Period, Decimal]]:
        readings = {meter.id: _by_day(dials.get(meter.id, {})) for meter in contract.meters}
        return history(contract, readings, span.start, since=since)

    if len(contract.meters) != 1 or contract.meters[0].installed:
        return History.of(periods())
    meter = contract.meters[0]
    registers = dials.get(meter.id)
    if not registers:
        return NO_HISTORY
    dial = registers.get("kwh") or registers.get("m3")
    if len(registers) > 1 or not dial:
        return History.of(periods())
    all_days, all_values = dial
    within = slice(bisect_left(all_days, max(since, contract.start)), bisect_right(all_days, span.start))
    days = all_days[within]
    values = all_values[within]
    if len(days) < 2:
        return NO_HISTORY
    if not _only_went_forward(days, values):
        return History.of(periods())
    total = (values[-1] - values[0]) * meter.multiplier
    return History(periods=Deferred(periods), count=len(days) - 1, total=total, days=(days[-1] - days[0]).days)


def energy_registers(contract: ContractFacts, readings: Readings, dials: Dials, span: Period) -> set[str]:
    """Those that its meters were read in over the last year, where no tariff says which bands make up the day.

    With `kwh` among them, no sum of bands stands in for it.
    """
    since = _year_before(span)
    found: set[str] = set()
    for meter, _, last in _stays(contract, span):
        found.update(readings.get(meter.id, {}).get(last, ()))
        for day, registers in _by_day(dials.get(meter.id, {})).items():
            found.update(registers if since <= day <= span.start else ())
    bands = set(filter(is_band, found))
    return bands if len(bands) > 1 and "kwh" not in found else {"kwh", *bands}


def _only_went_forward(days: Sequence[date], values: list[Any]) -> bool:
    """No reading was withdrawn or corrected, and the dial never fell or rolled over."""
    if values[0] is None or not all(values[1:]):
        return False
    return all(map(lt, days, days[1:])) and values == sorted(values)


def _year_before(span: Period) -> date:
    return add_months(span.start, -HISTORY_MONTHS)


def _by_day(dials: Mapping[str, Any]) -> dict[date, dict[str, Read]]:
    if WHOLE_READINGS in dials:
        return dict(dials[WHOLE_READINGS])
    found: dict[date, dict[str, Read]] = {}
    for register, dial in dials.items():
        for day, value in dict(zip(*dial, strict=True)).items():
            if value is not None:
                found.setdefault(day, {})[register] = Read(value, Origin(0))
    return found


def _stays(contract: ContractFacts, span: Period) -> Iterator[tuple[MeterFacts, date, date]]:
    """Each meter that was in place during the span, and the days of its first and last readings there."""
    for meter in contract.meters:
        first = max(span.start, meter.installed) if meter.installed else span.start
        last = min(span.end, meter.removed) if meter.removed else span.end
        if first < last:
            yield meter, first, last


def _ends(register: str, first: date, last: date) -> tuple[date, ...]:
    return (last,) if is_peak(register) else (first, last)


def quantities_of(
    contract: ContractFacts, readings: Readings, span: Period, bands: Collection[str]
) -> tuple[dict[str, Decimal], list[Leg]]:
    """Of each register that every meter of the period has at both its ends. With only bands, kWh is their sum."""
    stays = list(_stays(contract, span))
    registers: list[str] | None = None
    for meter, first, last in stays:
        by_day = readings.get(meter.id, {})
        opening = by_day.get(first, ())
        closing = by_day.get(last, ())
        offered = closing if registers is None else registers
        # The maximum demand is reset at each reading, so it needs no opening one.
        registers = [each for each in offered if each in closing and (each in opening or is_peak(each))]
    quantities = {}
    legs = []
    for register in sorted(registers or (), key=_place_of):
        own_legs: list[Leg] = []
        for meter, first, last in stays:
            own_legs += _legs(meter, readings[meter.id], register, first, last)
        if any(map(_is_unknown, own_legs)):
            continue
        parts = [leg.quantity for leg in own_legs]
        quantities[register] = max(parts) if is_peak(register) else sum(parts, NONE)
        legs += own_legs
    if "kwh" not in quantities and any(map(is_band, quantities)):
        whole_day = _bands_of(contract, readings, span, bands)
        if all(band in quantities for band in whole_day):
            quantities["kwh"] = sum((quantities[band] for band in whole_day), NONE)
    if len(quantities) > 1 and PEAK not in quantities:
        peaks = [band.replace("kwh", PEAK, 1) for band in bands if is_band(band)]
        if len(peaks) > 1 and all(peak in quantities for peak in peaks):
            quantities[PEAK] = max(quantities[peak] for peak in peaks)
    return quantities, legs


@lru_cache(maxsize=1024)
def _place_of(register: str) -> tuple[int, str]:
    """Any other band goes where the commonest do, and any other register last."""
    if register in REGISTERS:
        return REGISTERS.index(register), ""
    return REGISTERS.index(BANDS[-1]) if is_band(register) else len(REGISTERS), register


def _bands_of(contract: ContractFacts, readings: Readings, span: Period, known: Collection[str]) -> list[str]:
    """Those that a sum must have: each that was read at either end, so that a forgotten one is never taken for 0."""
    read = {
        register
        for meter, *ends in _stays(contract, span)
        for day in ends
        for register in readings.get(meter.id, {}).get(day, ())
        if is_band(register)
    }
    return sorted(known if read and read.issubset(known) else read, key=_place_of)


def _legs(
    meter: MeterFacts, by_day: Mapping[date, Mapping[str, Read]], register: str, first: date, last: date
) -> Iterator[Leg]:
    reads = [(day, by_day[day][register]) for day in sorted(by_day) if first <= day <= last and register in by_day[day]]
    if is_peak(register):
        for day, read in reads:
            if day > first:
                yield Leg(
                    meter.serial, register, first, day, None, read, meter.multiplier, read.value * meter.multiplier
                )
        return
    for (start, before), (end, after) in pairwise(reads):
        if after.is_restart:
            yield Leg(
                meter.serial,
                register,
                start,
                end,
                None,
                after,
                meter.multiplier,
                (after.use or NONE) * meter.multiplier,
            )
            continue
        advance = after.value - before.value
        if advance < 0 and meter.digits:
            # The dial rolled over. `_falls` judges whether that is plausible.
            advance += 10**meter.digits
        yield Leg(meter.serial, register, start, end, before, after, meter.multiplier, advance * meter.multiplier)


def _is_unknown(leg: Leg) -> bool:
    return leg.after.is_restart and leg.after.use is None


def _gaps(contract: ContractFacts, readings: Readings, span: Period, register: str) -> Iterator[Finding]:
    if not (stays := list(_stays(contract, span))):
        yield Finding(Message("The contract has no meter in this period."), holds=True, is_gap=True)
    for meter, first, last in stays:
        for leg in filter(_is_unknown, _legs(meter, readings.get(meter.id, {}), register, first, last)):
            yield Finding(unknown_use(meter.serial, Period(leg.start, leg.end)), holds=True, is_gap=True)
        for day in _ends(register, first, last):
            if register not in readings.get(meter.id, {}).get(day, ()):
                message = Message(
                    "Meter %(meter)s has no %(register)s reading on %(day)s.",
                    meter=meter.serial,
                    register=term(register),
                    day=day,
                )
                yield Finding(message, holds=True, is_gap=True)


def unknown_use(serial: str, gap: Period) -> Message:
    return Message(
        "Meter %(meter)s has no use on record from %(first)s to %(last)s.", meter=serial, first=gap.start, last=gap.last
    )


def is_a_short_turn(advance: Decimal, digits: int | None) -> bool:
    """With no earlier use to go by, a rollover is plausible if the dial turned under a tenth of the way."""
    return digits is not None and 0 <= 10 * advance < 10**digits


def _is_plausible_rollover(leg: Leg, digits: int | None, earlier: History, rules: RulesVersion) -> bool:
    if leg.quantity < 0:
        return False
    most = usage.UNUSUAL * earlier.daily_mean * (leg.end - leg.start).days if earlier.count else None
    if not rules.includes(STRICTER_METER_CHECKS):
        return 3 * leg.quantity <= 10 ** (digits or 0) * leg.multiplier or (most is not None and leg.quantity <= most)
    return is_a_short_turn(leg.quantity / leg.multiplier, digits) if most is None else leg.quantity < most


def _falls(contract: ContractFacts, legs: Sequence[Leg], earlier: History, rules: RulesVersion) -> Iterator[Finding]:
    for leg in legs:
        if leg.before is None or not leg.rolled_over:
            continue
        digits = next(meter.digits for meter in contract.meters if meter.serial == leg.serial)
        if not _is_plausible_rollover(leg, digits, earlier, rules):
            message = Message(
                "Meter %(meter)s's %(register)s fell from %(before)s to %(after)s on %(day)s, "
                "and no rollover explains it.",
                meter=leg.serial,
                register=term(leg.register),
                before=leg.before.value,
                after=leg.after.value,
                day=leg.end,
            )
            yield Finding(message, holds=True, is_gap=leg.quantity < 0)
