"""How long a meter's intervals are, and where in its days each falls."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from zoneinfo import ZoneInfo

from core.files.tables import Row
from core.imports.kinds import Load
from core.values.messages import Message
from core.values.money import WIDE, trimmed
from customers.imports import channels, stamps
from customers.imports.interval_columns import DIAL
from customers.imports.interval_samples import Register, Sample, Samples, stamp_column
from customers.metering.intervals import starts_of
from customers.metering.steps import QUARTER_HOUR, STEPS

MINUTE = timedelta(minutes=1)
# Stamps an equal time apart show a step. More are needed against the meter's own, as corrections come scattered.
FEWEST_GAPS = 2
FEWEST_GAPS_TO_CHANGE = 6
# Of the energy of a mean demand over 5 or 10 minutes, which need not end.
DECIMALS = 9
LENGTHS = Message("an interval must last 5, 10, 15, 30 or 60 minutes.")


@dataclass
class FileDay:
    """What a file gives of one meter's day."""

    row: Row
    step: int
    # By channel and place.
    values: dict[str, dict[int, Decimal]] = field(default_factory=lambda: defaultdict(dict))
    estimated: set[int] = field(default_factory=set)


def days_of(load: Load, samples: Samples, usual_step: int | None) -> dict[date, FileDay]:
    """`usual_step` is that of the meter's stored days."""
    every = [each for own in samples.values() for each in own]
    step = int(load.options.get("step") or _shown_step(every, usual_step))
    if step not in STEPS and not any(map(_length, every)):
        load.fail(every[0].row, stamp_column(every[0].row), LENGTHS)
        return {}
    days: dict[date, FileDay] = {}
    sources: dict[tuple[str, datetime], tuple[Register, Sample]] = {}
    for register, own in samples.items():
        timed = _timed(load, own, step)
        if load.options.get("values") == DIAL:
            timed = _advances(load, timed)
        for start, length, sample in _as_energy(timed):
            day, place = _place(load, days, start, length, sample)
            if day is None or sample.value is None:
                continue
            earlier, first = sources.setdefault((register.channel, start), (register, sample))
            values = day.values[register.channel]
            if first is sample or _are_parts(earlier, register):
                values[place] = values.get(place, Decimal(0)) + sample.value
                day.estimated.update([place] if sample.is_estimate else ())
                sources[register.channel, start] = register, sample
            elif (first.value, first.is_estimate) != (sample.value, sample.is_estimate):
                load.conflict(sample.row, first.row.number)
            else:
                load.warn(Message("%(day)s has repeated intervals. Each counts once.", day=sample.stamp.day))
    load.faults[:] = dict.fromkeys(load.faults)
    return days


def _are_parts(one: Register, other: Register) -> bool:
    rates = channels.rate_of(one.name), channels.rate_of(other.name)
    return all(rates) and rates[0] != rates[1]


def _shown_step(samples: Sequence[Sample], usual: int | None) -> int:
    times = sorted({each.stamp.local for each in samples})
    gaps = Counter((later - earlier) // MINUTE for earlier, later in pairwise(times))
    commonest, count = max(gaps.items(), key=lambda each: (each[1], -each[0]), default=(0, 0))
    fits_the_usual = usual and not any(each.minute % usual for each in times)
    if commonest <= max(STEPS) and count >= (FEWEST_GAPS_TO_CHANGE if fits_the_usual else FEWEST_GAPS):
        return commonest
    # Scattered rows show no step, but a long series of hours or days apart does.
    return commonest if count >= FEWEST_GAPS_TO_CHANGE and not usual else usual or QUARTER_HOUR


def _length(sample: Sample) -> int | None:
    """In minutes, where its row states it. 0 if that is no step."""
    row = sample.row
    if row.get("minutes"):
        return int(row["minutes"])
    if not (row.get("start") and row.get("end")):
        return None
    minutes = (row["end"].local - row["start"].local) // MINUTE
    # The clocks may change between its ends, a day's last may end at 00:00 of that day, and some end a minute early.
    changes = (
        (0, -60, 60) if row["start"].clock < timedelta(hours=4) or row["start"].clock >= timedelta(hours=23) else (0,)
    )
    readings = [minutes + extra for extra in (*changes, 24 * 60, 1)]
    return next((each for each in readings if each in STEPS), 0)


Timed = list[tuple[datetime, int, Sample]]


def _timed(load: Load, samples: Sequence[Sample], step: int) -> Timed:
    """Each with its start, in UTC, and its minutes."""
    column = stamp_column(samples[0].row)
    mark_ends = (load.options.get("stamp") if column == "time" else column) == "end"
    mark_ends = mark_ends and load.options.get("values") != DIAL
    zone = ZoneInfo(load.options.get("clock") or load.utility.time_zone)
    instants = stamps.instants([each.stamp for each in samples], mark_ends=mark_ends, zone=zone, step=step)
    found = []
    for sample, instant in zip(samples, instants, strict=True):
        if (length := _length(sample)) == 0:
            load.fail(sample.row, "end", LENGTHS)
        elif isinstance(instant, datetime):
            length = length or step
            found.append((instant - MINUTE * length if mark_ends else instant, length, sample))
        # A sheet with a cell for every hour has one for the hour that the clocks skip.
        elif sample.value:
            load.fail(sample.row, column, instant)
    return sorted(found, key=lambda each: each[0])


def _advances(load: Load, timed: Timed) -> Timed:
    """Of a dial, from each reading to the next. Where one is missing, so are the intervals on both its sides."""
    found = []
    read = [(start, length, each, each.value) for start, length, each in timed if each.value is not None]
    for (start, length, before, last), (end, _, after, value) in pairwise(read):
        if value < last:
            cause = Message("%(value)s is less than the last reading, %(last)s.", value=value, last=last)
            load.fail(after.row, "", cause)
        elif end == start and value != last:
            load.conflict(after.row, before.row.number)
        elif end - start == MINUTE * length:
            found.append((start, length, after._replace(stamp=before.stamp, value=value - last)))
    return found


def _as_energy(timed: Timed) -> Iterator[tuple[datetime, int, Sample]]:
    """What rounding takes from one interval goes to the next, so that those of a quarter-hour add up exactly."""
    owed = Fraction(0)
    last = None
    for start, length, sample in timed:
        if sample.is_demand and sample.value is not None:
            if length % QUARTER_HOUR == 0:
                energy = WIDE.divide(sample.value, 60 // length)
            elif last is None or (start, sample.value) != last[:2]:
                exact = Fraction(sample.value) * length / 60 + (owed if start.minute % 30 else 0)
                energy = max(trimmed(exact, DECIMALS), Decimal(0))
                owed = exact - Fraction(energy)
                last = start, sample.value, energy
            else:
                energy = last[2]
            sample = sample._replace(value=energy)
        yield start, length, sample


def _place(
    load: Load, days: dict[date, FileDay], start: datetime, length: int, sample: Sample
) -> tuple[FileDay | None, int]:
    """The interval's day, or None after reporting a fault, and its place in it."""
    home = load.utility.time_zone
    day = start.astimezone(ZoneInfo(home)).date()
    place, rest = divmod((start - starts_of(day, home)[0].astimezone(UTC)) // MINUTE, length)
    own = days.setdefault(day, FileDay(sample.row, length))
    if rest and length == QUARTER_HOUR:
        cause = Message("«%(text)s» is not on a quarter of an hour.", text=str(sample.stamp))
    elif rest:
        cause = Message("«%(text)s» does not fit intervals of %(step)s minutes.", text=str(sample.stamp), step=length)
    elif own.step != length:
        cause = Message("a day's intervals must be of one length, and row %(row)s has another.", row=own.row.number)
    else:
        return own, place
    load.fail(sample.row, stamp_column(sample.row), cause)
    return None, 0
