"""Estimates that staff may put in the place of missing or wrong data, as rows for the import kinds."""

from collections.abc import Iterator
from datetime import UTC, date, timedelta
from fractions import Fraction

from core.files.grids import as_text
from core.values.messages import Message, Refused
from core.values.money import rounded
from core.values.periods import Period
from customers.facts import ContractFacts
from customers.metering import intervals, registers, stored, usage
from customers.metering.steps import QUARTER_HOUR

PERIODS_AVERAGED = 6
# The same weekday in the nearest weeks, then the nearest days.
DONOR_DAYS = (-7, 7, -14, 14, -21, 21, -28, 28, -1, 1, -2, 2)
NO_BASIS = Message("There is no earlier use to estimate from. Enter the data instead.")


def estimated_readings(contract: ContractFacts, day: date, *, revision: int) -> Iterator[dict[str, str]]:
    """Each register on `day`, at its mean daily advance over the last periods. The demand repeats the last one."""
    readings = stored.readings(meters=[meter.id for meter in contract.meters], days=(date.min, day), revision=revision)
    earlier = [each for each in registers.boundaries(contract, readings) if each < day][-PERIODS_AVERAGED - 1 :]
    meter = next((each for each in contract.meters if each.is_read_on(day)), None)
    last_day = max((each for each in readings.get(meter.id, ()) if each < day), default=None) if meter else None
    if len(earlier) < 2 or meter is None or last_day is None:
        raise Refused(NO_BASIS)
    basis = registers.measure(contract, readings, Period(earlier[0], earlier[-1]), needed=(), limit=usage.USE_LIMIT)
    for register in {leg.register for leg in basis.legs}:
        if usage.is_peak(register):
            value = [leg for leg in basis.legs if leg.register == register][-1].quantity / meter.multiplier
        elif last := readings[meter.id][last_day].get(register):
            advance = Fraction(basis.quantities[register]) / Fraction(meter.multiplier) / basis.span.days
            value = last.value + rounded(advance * (day - last_day).days, 0)
            value = value % 10**meter.digits if meter.digits else value
        else:
            continue
        text = as_text(rounded(value, 3).normalize())
        yield {"meter": meter.serial, "date": str(day), "register": register, "value": text, "estimated": "yes"}


def estimated_intervals(
    contract: ContractFacts, span: Period, *, time_zone: str, revision: int
) -> Iterator[dict[str, str]]:
    """Each missing or spiking interval, copied from the same time of a like day."""
    wider = Period(span.start - timedelta(max(DONOR_DAYS)), span.end + timedelta(max(DONOR_DAYS)))
    found = stored.curves(
        meters=[meter.id for meter in contract.meters], days=(wider.start, wider.last), revision=revision
    )
    curves = intervals.curves_of(contract, found, wider)
    ceiling = usage.UNUSUAL * intervals.spike_level([curve for day, curve in curves.items() if curve and day in span])
    sound = {
        (day, start.time(), start.fold, curve.step): _channels(curve, place)
        for day, curve in curves.items()
        if curve
        for place, start in enumerate(intervals.starts_of(day, time_zone, curve.step)[: len(curve.kwh)])
        if (kwh := curve.kwh[place]) is not None and not (ceiling and kwh * QUARTER_HOUR > ceiling * curve.step)
    }
    # Capacitive energy that was not sent counts as none.
    measured = [
        name
        for name in ("kwh", "kvarh", usage.EXPORT)
        if name == "kwh" or any(getattr(curve, name) for day, curve in curves.items() if curve and day in span)
    ]
    for day in span:
        like_days = [day + timedelta(offset) for offset in DONOR_DAYS]
        step = next((curve.step for each in (day, *like_days) if (curve := curves.get(each))), QUARTER_HOUR)
        meter = intervals.meter_on(contract, day)
        for start in intervals.starts_of(day, time_zone, step):
            own = sound.get((day, start.time(), start.fold, step), {})
            if not (lacking := [name for name in measured if not own.get(name)]):
                continue
            donors = (sound.get((each, start.time(), 0, step), {}) for each in like_days)
            if (donor := next((each for each in donors if all(map(each.get, lacking))), None)) is None or meter is None:
                raise Refused(NO_BASIS)
            donor = own | {name: donor[name] for name in lacking} if own else donor
            end = start.astimezone(UTC) + timedelta(minutes=step)
            times = {"start": start.isoformat(), "end": end.astimezone(start.tzinfo).isoformat()}
            yield {"meter": meter.serial, **times, **donor, "estimated": "yes"}


def _channels(curve: intervals.Curve, place: int) -> dict[str, str]:
    values = {name: series[place] if (series := getattr(curve, name)) else None for name in intervals.CHANNELS}
    return {name: "" if value is None else as_text(value) for name, value in values.items()}
