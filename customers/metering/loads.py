"""Use from intervals, by quarter-hour and time band. They are summed as whole numbers, so nothing is rounded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import accumulate, pairwise, starmap
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from core.values.messages import Message
from core.values.money import WIDE
from core.values.periods import Period
from core.values.provenance import Origin
from core.values.value_class import Deferred, value_class
from customers.metering import usage
from customers.metering.intervals import PER_HOUR, Curve, band_of, spike_rank, starts_of
from customers.metering.steps import QUARTER_HOUR
from customers.metering.usage import CAPACITIVE, EXPORT, PARTLY_REACTIVE, PEAK, DayUse, Finding, History, HourUse, Usage
from tariffs.schedules.bands import DayOfBands

# For a day, each band's register and the hour at which it starts. A band runs until the next one starts.
# A band that comes twice in a day needs a `DayOfBands`.
Bands = Callable[[date], Mapping[str, Decimal] | DayOfBands]

# Intervals that rise this often, with so few falls, are taken for a dial.
FEWEST_RISES = 24
RISES_TO_A_FALL = 200


class Timetable:
    """A span's quarter-hours and their bands. One serves every contract billed for those days."""

    def __init__(self, span: Period, time_zone: str, bands: Bands) -> None:
        given = [bands(day) for day in span]
        days = [(starts_of(day, time_zone), own) for day, own in zip(span, given, strict=True)]
        self.span = span
        self.starts: list[datetime] = [start for starts, _ in days for start in starts]
        self.days = list(pairwise(accumulate((len(starts) for starts, _ in days), initial=0)))
        named = np.array([_register_at(start, own) for starts, own in days for start in starts])
        self.bands = list(dict.fromkeys(name for own in given for name in _registers_of(own)))
        if not all(given):
            # Bands that cover only some of the days would give a part of the use as if it were the whole.
            self.bands = []
        # Each unbroken run of one band, by its first quarter-hour, and for each register which runs are its own.
        self.runs = np.flatnonzero(np.concatenate(([True], named[1:] != named[:-1])))
        self.registers = ["kwh", *self.bands]
        owned = [np.ones(len(self.runs)), *(named[self.runs] == band for band in self.bands)]
        self.owners = np.array(owned, dtype=np.int64)
        self.named = named


def _register_at(start: datetime, bands: Mapping[str, Decimal] | DayOfBands) -> str:
    if isinstance(bands, DayOfBands):
        return f"kwh_{bands.band_at(start.time())}"
    return band_of(start, bands) if bands else ""


def _registers_of(bands: Mapping[str, Decimal] | DayOfBands) -> list[str]:
    return [f"kwh_{band}" for band in bands.names] if isinstance(bands, DayOfBands) else list(bands)


@value_class
class ScaledEnergy:
    """Energy in units of its smallest decimal."""

    units: NDArray[np.int64]
    places: int

    @classmethod
    def of(cls, values: Sequence[Decimal]) -> "ScaledEnergy":
        places = max(0, -int(sum(values, Decimal(0)).as_tuple().exponent))
        units = [int(value.scaleb(places, WIDE)) for value in values]
        # Python's own integers where a sum might overflow, as with the thirty decimals that some exports write.
        return cls(np.array(units, dtype=np.int64 if sum(map(abs, units)) < 2**63 else object), places)

    def exact(self, units: SupportsInt) -> Decimal:
        return WIDE.scaleb(int(units), -self.places)


@value_class
class Load:
    """A meter's every quarter-hour of a span."""

    kwh: ScaledEnergy
    # None unless all of them have it.
    kvarh: ScaledEnergy | None
    has_some_kvarh: bool
    is_estimate: bool
    # Of each day.
    origins: Sequence[Origin]
    # None unless all of them have it. Capacitive energy that was not sent counts as none.
    exported: ScaledEnergy | None = None
    has_some_export: bool = False
    capacitive: ScaledEnergy | None = None
    # The minutes that its intervals were measured in.
    steps: Sequence[int] = (QUARTER_HOUR,)

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> "Load":
        """From days that have no gap."""
        curves = [curve.in_quarters() for curve in curves]
        exported = [value for curve in curves for value in curve.kwh_export if value is not None]
        capacitive = None
        if any(curve.kvarh_capacitive for curve in curves):
            by_day = (curve.kvarh_capacitive or [None] * len(curve.kwh) for curve in curves)
            capacitive = ScaledEnergy.of([value or Decimal(0) for values in by_day for value in values])
        reactive = [value for curve in curves for value in curve.kvarh if value is not None]
        active = [value for curve in curves for value in curve.kwh if value is not None]
        return cls(
            ScaledEnergy.of(active),
            ScaledEnergy.of(reactive) if len(reactive) == len(active) else None,
            any(curve.kvarh for curve in curves),
            any(curve.estimated for curve in curves),
            [curve.origin for curve in curves],
            ScaledEnergy.of(exported) if len(exported) == len(active) else None,
            bool(exported),
            capacitive,
            sorted({step for curve in curves for step in curve.steps}),
        )

    @property
    def others(self) -> dict[str, ScaledEnergy]:
        """By register, those that it has besides its kWh."""
        channels = {"kvarh": self.kvarh, EXPORT: self.exported, CAPACITIVE: self.capacitive}
        return {name: energy for name, energy in channels.items() if energy}


def measure(load: Load, timetable: Timetable, *, history: History, limit: Decimal) -> Usage:
    kwh = load.kwh
    span = timetable.span
    place = kwh.units.argmax()
    highest = int(kwh.units[place])
    sums = timetable.owners.dot(np.add.reduceat(kwh.units, timetable.runs)).tolist()
    quantities = dict(zip(timetable.registers, map(kwh.exact, sums), strict=True))
    quantities[PEAK] = kwh.exact(highest * PER_HOUR)
    findings = list(usage.against_the_usual(quantities["kwh"], span, history, limit))
    rank = spike_rank(len(kwh.units))
    times = min(usage.UNUSUAL, limit)
    # The usual level is at least the mean of what is left if all above it were the highest. That seldom leaves a doubt.
    if highest * (rank + 1) > times * (sums[0] - highest * (len(kwh.units) - rank - 1)):
        findings[:0] = _spike(kwh, int(place), timetable, limit)
    quantities |= {name: energy.exact(energy.units.sum()) for name, energy in load.others.items()}
    if load.has_some_kvarh and not load.kvarh:
        findings.append(Finding(PARTLY_REACTIVE))
    if load.has_some_export and not load.exported:
        findings.append(Finding(Message("Exported energy is missing from part of the period, so none of it is used.")))
    if load.steps[-1] > QUARTER_HOUR and (timetable.runs % (load.steps[-1] // QUARTER_HOUR)).any():
        findings.append(Finding(Message("A band starts within an interval, whose energy is shared by time.")))
    return Usage(
        span,
        quantities,
        findings,
        load.is_estimate,
        days=Deferred(lambda: list(_days(load, timetable))),
        history=history.periods,
        by_hour=lambda: _by_hour(kwh, timetable),
        hours=Deferred(lambda: list(_hours(load, timetable))),
        steps=load.steps,
    )


def by_band(load: Load, timetable: Timetable) -> dict[str, Decimal]:
    """The registers that only a utility's own rows read: each band's demand, and its exports."""
    found = peaks_by_band(load, timetable)
    if exported := load.exported:
        for band in timetable.bands:
            found[band.replace("kwh", EXPORT, 1)] = exported.exact(exported.units[timetable.named == band].sum())
    return found


def peaks_by_band(load: Load, timetable: Timetable) -> dict[str, Decimal]:
    """By register. A band that the span never enters has 0."""
    kwh = load.kwh
    return {
        band.replace("kwh", PEAK, 1): kwh.exact(kwh.units[timetable.named == band].max(initial=0)) * PER_HOUR
        for band in timetable.bands
    }


def _days(load: Load, timetable: Timetable) -> Iterator[DayUse]:
    for day, (first, end), origin in zip(timetable.span, timetable.days, load.origins, strict=True):
        units = load.kwh.units[first:end]
        named = timetable.named[first:end]
        exact = load.kwh.exact
        quantities = {"kwh": exact(units.sum()), PEAK: exact(units.max()) * PER_HOUR}
        quantities |= {band: exact(units[named == band].sum()) for band in timetable.bands}
        quantities |= {name: energy.exact(energy.units[first:end].sum()) for name, energy in load.others.items()}
        yield DayUse(day, quantities, origin)


def _hours(load: Load, timetable: Timetable) -> Iterator[HourUse]:
    starts = timetable.starts[::PER_HOUR]

    def summed(energy: ScaledEnergy | None, otherwise: Decimal | None = None) -> list[Any]:
        if energy is None:
            return [otherwise] * len(starts)
        return list(map(energy.exact, np.add.reduceat(energy.units, range(0, len(energy.units), PER_HOUR)).tolist()))

    channels = summed(load.kwh), summed(load.kvarh), summed(load.capacitive, Decimal(0)), summed(load.exported)
    return starmap(HourUse, zip(starts, *channels, strict=True))


def _by_hour(kwh: ScaledEnergy, timetable: Timetable) -> list[Decimal]:
    hours = np.array([start.hour for start in timetable.starts])
    return [kwh.exact(kwh.units[hours == hour].sum()) for hour in range(24)]


def _spike(kwh: ScaledEnergy, place: int, timetable: Timetable, limit: Decimal) -> Iterator[Finding]:
    rank = spike_rank(len(kwh.units))
    highest = kwh.exact(kwh.units[place])
    level = kwh.exact(np.partition(kwh.units, rank)[rank])
    if level and highest > min(Decimal(usage.UNUSUAL), limit) * level:
        message = Message(
            "Demand spiked to %(kw)s kW on %(day)s at %(time)s. It seldom passes %(usual)s kW.",
            kw=highest * PER_HOUR,
            day=timetable.starts[place].date(),
            time=f"{timetable.starts[place]:%H:%M}",
            usual=level * PER_HOUR,
        )
        yield Finding(message, holds=highest > limit * level)


def looks_like_a_dial(load: Load) -> Finding | None:
    """A real load falls about as often as it rises. A dial falls only when it rolls over or is swapped."""
    steps = np.diff(load.kwh.units)
    rises = np.count_nonzero(steps > 0)
    if rises < FEWEST_RISES or np.count_nonzero(steps < 0) * RISES_TO_A_FALL > rises:
        return None
    cause = Message("The intervals only rise, as a dial's readings do. Each must be the energy of its own interval.")
    return Finding(cause, holds=True)
