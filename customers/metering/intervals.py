"""Days of intervals, and their gaps."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import starmap, zip_longest
from typing import Any
from zoneinfo import ZoneInfo

from core.values.messages import Message
from core.values.periods import DAY, Period, name_days
from core.values.provenance import Origin
from core.values.rule_versions import INTERVALS_AS_MEASURED, LATEST, RulesVersion
from core.values.value_class import value_class
from customers.facts import ContractFacts, MeterFacts
from customers.metering.steps import QUARTER_HOUR, Series, in_quarters, quarters_touched
from customers.metering.usage import CAPACITIVE, EXPORT, Finding, HourUse

QUARTER = timedelta(minutes=15)
PER_HOUR = 4
CHANNELS = ("kwh", "kvarh", EXPORT, CAPACITIVE)


@value_class
class Curve:
    kwh: Sequence[Decimal | None]
    kvarh: Sequence[Decimal | None]
    estimated: Sequence[int]
    origin: Origin
    # The minutes that each value covers.
    step: int = QUARTER_HOUR
    kwh_export: Series = ()
    kvarh_capacitive: Series = ()
    # Once it is in quarter-hours: the steps that it was measured in, if any was another.
    measured_in: tuple[int, ...] = ()

    @property
    def steps(self) -> tuple[int, ...]:
        return self.measured_in or (self.step,)

    def in_quarters(self) -> "Curve":
        if self.step == QUARTER_HOUR:
            return self
        series: dict[str, Any] = {name: in_quarters(getattr(self, name), self.step) for name in CHANNELS}
        estimated = sorted({each for place in self.estimated for each in quarters_touched(place, self.step)})
        return Curve(**series, estimated=estimated, origin=self.origin, measured_in=self.steps)

    @property
    def demands(self) -> list[Decimal | None]:
        """Each interval's mean kW."""
        return [value and value * (60 // self.step) for value in self.kwh]

    @property
    def peak(self) -> Decimal:
        """As a bill takes it."""
        return max(filter(None, self.in_quarters().demands), default=Decimal(0))


# By meter id and day.
Curves = Mapping[tuple[int, date], Curve]


@functools.lru_cache(maxsize=2048)
def starts_of(day: date, time_zone: str, step: int = QUARTER_HOUR) -> tuple[datetime, ...]:
    """The local start of each of the day's intervals."""
    zone = ZoneInfo(time_zone)
    first, end = (datetime.combine(each, time(), zone).astimezone(UTC) for each in (day, day + DAY))
    length = timedelta(minutes=step)
    return tuple((first + length * place).astimezone(zone) for place in range((end - first) // length))


def band_of(start: datetime, bands: Mapping[str, Decimal]) -> str:
    minute = start.hour * 60 + start.minute
    return min(bands, key=lambda band: (minute - bands[band] * 60 + 1440) % 1440)


def meter_on(contract: ContractFacts, day: date) -> MeterFacts | None:
    """On the day of a swap, the new one."""
    return next((meter for meter in reversed(contract.meters) if meter.is_read_on(day)), None)


def curves_of(
    contract: ContractFacts, curves: Curves, span: Period, rules: RulesVersion = LATEST
) -> dict[date, Curve | None]:
    """Each day as it was measured. That of a swap has both meters' parts, in quarter-hours."""
    found: dict[date, Curve | None] = {}
    for day in span:
        meters = [meter for meter in contract.meters if meter.is_read_on(day)]
        meters = meters if rules.includes(INTERVALS_AS_MEASURED) else meters[-1:]
        own = [curve for meter in meters if (curve := curves.get((meter.id, day)))]
        found[day] = functools.reduce(_joined, own) if own else None
    return found


def _joined(old: Curve, new: Curve) -> Curve:
    """Either meter may report zeros for the other's hours. Both have a part of the swap's own interval."""
    old, new = old.in_quarters(), new.in_quarters()
    steps = tuple(sorted({*old.steps, *new.steps}))
    in_both = sum(bool(before and after) for before, after in zip(old.kwh, new.kwh, strict=False))
    # More than that is the same hours sent twice, and the new meter's count.
    are_parts = in_both * QUARTER_HOUR <= max(*steps, QUARTER_HOUR)

    def one_of(before: Decimal | None, after: Decimal | None) -> Decimal | None:
        if before is None or after is None:
            return before if after is None else after
        return before + after if are_parts else after or before

    series: dict[str, Any] = {
        name: list(starmap(one_of, zip_longest(getattr(old, name), getattr(new, name)))) for name in CHANNELS
    }
    return Curve(**series, estimated=sorted({*old.estimated, *new.estimated}), origin=new.origin, measured_in=steps)


def hours_of(curve: Curve, day: date, time_zone: str) -> Iterator[HourUse]:
    """Those of one day whose kWh are all there."""
    curve = curve.in_quarters()
    for number, start in enumerate(starts_of(day, time_zone, 60)):
        parts = (getattr(curve, name)[number * PER_HOUR : (number + 1) * PER_HOUR] for name in CHANNELS)
        kwh, kvarh, exported, capacitive = (
            sum(each, Decimal(0)) if each and None not in each else None for each in parts
        )
        if kwh is not None:
            yield HourUse(start, kwh, kvarh, capacitive or Decimal(0), exported)


def spike_rank(count: int) -> int:
    return (count - 1) * 99 // 100


def spike_level(curves: Sequence[Curve]) -> Decimal:
    """The 99th percentile of the quarter-hours' energy. A spike is several times this."""
    values = sorted(value for curve in curves for value in curve.in_quarters().kwh if value is not None)
    return values[spike_rank(len(values))] if values else Decimal(0)


def gaps(by_day: Mapping[date, Curve | None], time_zone: str) -> Iterator[Finding]:
    absent = [
        day
        for day, curve in by_day.items()
        if not curve or len(curve.kwh) != len(starts_of(day, time_zone, curve.step))
    ]
    if absent:
        yield Finding(Message("There are no intervals for %(days)s.", days=name_days(absent)), holds=True, is_gap=True)
    missing = [
        (starts_of(day, time_zone, curve.step)[place], curve.step)
        for day, curve in by_day.items()
        if curve and day not in absent
        for place, value in enumerate(curve.kwh)
        if value is None
    ]
    if missing:
        first = missing[0][0]
        values: dict[str, Any] = {"count": len(missing), "day": first.date(), "time": f"{first:%H:%M}"}
        message = Message("Intervals missing: %(count)s, the first on %(day)s at %(time)s.", **values)
        if all(step == QUARTER_HOUR for _, step in missing):
            message = Message("Quarter-hours missing: %(count)s, the first on %(day)s at %(time)s.", **values)
        yield Finding(message, holds=True, is_gap=True)
