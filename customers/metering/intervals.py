"""Days of 15-minute intervals, and their gaps."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from core.values.messages import Message
from core.values.periods import DAY, Period, name_days
from core.values.provenance import Origin
from core.values.value_class import value_class
from customers.facts import ContractFacts, MeterFacts
from customers.metering.usage import Finding

QUARTER = timedelta(minutes=15)
PER_HOUR = 4


@value_class
class Curve:
    kwh: Sequence[Decimal | None]
    kvarh: Sequence[Decimal | None]
    estimated: Sequence[int]
    origin: Origin


# By meter id and day.
Curves = Mapping[tuple[int, date], Curve]


@functools.lru_cache(maxsize=2048)
def starts_of(day: date, time_zone: str) -> tuple[datetime, ...]:
    """The local start of each of the day's quarter-hours."""
    zone = ZoneInfo(time_zone)
    first, end = (datetime.combine(each, time(), zone).astimezone(UTC) for each in (day, day + DAY))
    return tuple((first + QUARTER * place).astimezone(zone) for place in range((end - first) // QUARTER))


def band_of(start: datetime, bands: Mapping[str, Decimal]) -> str:
    minute = start.hour * 60 + start.minute
    return min(bands, key=lambda band: (minute - bands[band] * 60 + 1440) % 1440)


def meter_on(contract: ContractFacts, day: date) -> MeterFacts | None:
    """A swap counts from the start of its day."""
    return next((meter for meter in reversed(contract.meters) if meter.is_read_on(day)), None)


def curves_of(contract: ContractFacts, curves: Curves, span: Period) -> dict[date, Curve | None]:
    return {day: curves.get((meter.id, day)) if (meter := meter_on(contract, day)) else None for day in span}


def spike_rank(count: int) -> int:
    return (count - 1) * 99 // 100


def spike_level(curves: Sequence[Curve]) -> Decimal:
    """The 99th percentile of the quarter-hours' energy. A spike is several times this."""
    values = sorted(value for curve in curves for value in curve.kwh if value is not None)
    return values[spike_rank(len(values))] if values else Decimal(0)


def gaps(by_day: Mapping[date, Curve | None], time_zone: str) -> Iterator[Finding]:
    absent = [day for day, curve in by_day.items() if not curve or len(curve.kwh) != len(starts_of(day, time_zone))]
    if absent:
        yield Finding(Message("There are no intervals for %(days)s.", days=name_days(absent)), holds=True, is_gap=True)
    missing = [
        starts_of(day, time_zone)[place]
        for day, curve in by_day.items()
        if curve and day not in absent
        for place, value in enumerate(curve.kwh)
        if value is None
    ]
    if missing:
        message = Message(
            "Quarter-hours missing: %(count)s, the first on %(day)s at %(time)s.",
            count=len(missing),
            day=missing[0].date(),
            time=f"{missing[0]:%H:%M}",
        )
        yield Finding(message, holds=True, is_gap=True)
