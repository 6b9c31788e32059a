"""Green Button XML (NAESB's ESPI) as a table. Row 1 is a header, and each interval or period is a row after it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from core.files import limits
from core.files.grids import Cell, Content, Grid, NumberedRow, Unreadable, opened
from core.files.markup import Walker
from core.values.messages import Message, Refused

# ESPI's codes: by `uom`, the unit and the power of ten that turns the file's into it.
UNITS = {"72": ("kWh", -3), "73": ("kVArh", -3), "42": ("m3", 0), "119": ("ft3", 0), "169": ("therm", 0)}
DELIVERED = ("0", "1")
SENT_BACK = "19"
USE_IN_THE_INTERVAL = ("0", "4")
ESTIMATES = ("8", "9", "12")
DAY = 86_400
# By unit, and whether it is sent back.
INTERVAL_COLUMNS = {
    ("kWh", False): "kwh",
    ("kVArh", False): "kvarh",
    ("kWh", True): "kwh_export",
    ("kVArh", True): "kvarh_capacitive",
}
NOT_DELIVERED = Message("Readings that are not of energy or gas delivered were not read.")


class _Reading(NamedTuple):
    start: int
    duration: int | None
    value: int | None
    is_estimate: bool


@dataclass(slots=True)
class _Entry:
    resource: str = ""
    links: list[tuple[str, str]] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    readings: list[_Reading] = field(default_factory=list)

    def linked(self, *relations: str) -> list[str]:
        return [address for relation, address in self.links if relation in relations]


class _Feed(Walker):
    RESOURCES = ("MeterReading", "ReadingType", "IntervalBlock")
    FACTS = ("uom", "powerOfTenMultiplier", "flowDirection", "accumulationBehaviour", "intervalLength")

    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self.entry = _Entry()
        self.count = 0
        self.reading: dict[str, str] | None = None

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if name == "entry":
            self.entry = _Entry()
        elif name == "IntervalReading":
            self.reading = {}
        elif name in self.RESOURCES:
            self.entry.resource = name
        elif name == "link":
            self._count()
            self.entry.links.append((attributes.get("rel", ""), attributes.get("href", "").rstrip("/")))

    def end(self, name: str, text: str) -> None:
        if name == "IntervalReading" and self.reading is not None:
            self._count()
            self.entry.readings.append(_reading(self.reading))
            self.reading = None
        elif self.reading is not None and name in ("start", "duration", "value", "quality"):
            self.reading[name] = text.strip() if self.reading.get(name) not in ESTIMATES else self.reading[name]
        elif name in self.FACTS:
            self.entry.facts[name] = text.strip()
        elif name == "entry" and self.entry.resource:
            self._count()
            self.entries.append(self.entry)

    def _count(self) -> None:
        self.count += 1
        if self.count > limits.MOST_XML_READINGS:
            raise limits.too_many_rows(limits.MOST_XML_READINGS)


def _whole(text: str | None) -> int | None:
    digits = (text or "").removeprefix("-")
    return int(text) if text and digits.isascii() and digits.isdigit() and len(digits) < 19 else None


def _reading(stated: Mapping[str, str]) -> _Reading:
    start, duration, value = (_whole(stated.get(name)) for name in ("start", "duration", "value"))
    return _Reading(-1 if start is None else start, duration, value, stated.get("quality") in ESTIMATES)


class _Channel(NamedTuple):
    meter: str
    unit: str
    power: int
    length: int
    readings: Sequence[_Reading]
    is_sent_back: bool


def grids(content: Content) -> list[Grid]:
    feed = _Feed()
    with opened(content) as stream:
        feed.walk(stream)
    notes: list[Message] = []
    if not (channels := list(_channels(feed.entries, notes))):
        raise Refused(Message("it is XML, but holds no Green Button readings of energy or gas delivered."))
    by_day = all((each.duration or own.length) >= DAY - 3600 for own in channels for each in own.readings)
    if by_day and any(each.is_sent_back for each in channels):
        notes[:] = [NOT_DELIVERED]
    names = ["start", "end", *(["quantity", "unit"] if by_day else INTERVAL_COLUMNS.values())]
    # A lone usage point's id is seldom the meter's serial, so the user names the meter.
    first = int(len({each.meter for each in channels}) == 1)

    def rows() -> Iterator[NumberedRow]:
        yield 1, ["meter", *names, "estimated"][first:]
        body = _periods(channels) if by_day else _intervals(channels)
        yield from enumerate((cells[first:] for cells in body), 2)

    return [Grid(rows, "Green Button", notes=notes)]


def _channels(entries: Sequence[_Entry], notes: list[Message]) -> Iterator[_Channel]:
    """Each block of readings belongs to a MeterReading, whose address its own extends, and that names its type."""
    kinds = [each for each in entries if each.resource == "ReadingType"]
    types = {address: each.facts for each in kinds for address in each.linked("self")}
    owners = {
        address: each
        for each in entries
        if each.resource == "MeterReading"
        for address in each.linked("self", "related")
    }
    for block in (each for each in entries if each.readings):
        places = [own for each in block.linked("self", "up") for own in (each, each.partition("/IntervalBlock")[0])]
        owner = next((owners[each] for each in places if each in owners), _Entry())
        lone = kinds[0].facts if len(kinds) == 1 else None
        if (facts := next((types[each] for each in owner.linked("related") if each in types), lone)) is None:
            raise Refused(Message("it does not say which ReadingType its readings are of."))
        if (
            facts.get("uom") not in UNITS
            or facts.get("flowDirection", "1") not in (*DELIVERED, SENT_BACK)
            or facts.get("accumulationBehaviour", "4") not in USE_IN_THE_INTERVAL
        ):
            notes[:] = [NOT_DELIVERED]
            continue
        unit, power = UNITS[facts["uom"]]
        if (stated := _whole(facts.get("powerOfTenMultiplier", "0"))) is None or abs(stated) > 12:
            raise Refused(Message("its powerOfTenMultiplier is not a whole number from -12 to 12."))
        meter = next(iter(owner.linked("self")), "").partition("/UsagePoint/")[2].partition("/")[0]
        length = _whole(facts.get("intervalLength")) or 0
        yield _Channel(meter, unit, power + stated, length, block.readings, facts.get("flowDirection") == SENT_BACK)


def _value(channel: _Channel, reading: _Reading) -> Cell:
    if reading.value is None:
        return Unreadable("?", Message("its value is missing, or is not a whole number."))
    return Decimal(reading.value).scaleb(channel.power)


def _instant(seconds: int) -> datetime | None:
    return datetime.fromtimestamp(seconds, UTC) if 0 <= seconds < 2**33 else None


def _periods(channels: Sequence[_Channel]) -> Iterator[list[Cell]]:
    """A period runs between midnights, which in the Americas are within half a day of UTC's."""
    for channel in channels:
        for each in channel.readings if channel.unit != "kVArh" and not channel.is_sent_back else ():
            ends = map(_instant, (each.start, each.start + (each.duration or channel.length)))
            days = [(end + timedelta(hours=12)).date() if end else "?" for end in ends]
            yield [channel.meter, *days, _value(channel, each), channel.unit, "yes" if each.is_estimate else "no"]


def _intervals(channels: Sequence[_Channel]) -> Iterator[list[Cell]]:
    """A row for each reading, with its value under its own channel."""
    for channel in channels:
        own = channel.unit, channel.is_sent_back
        for each in channel.readings:
            ends = map(_instant, (each.start, each.start + (each.duration or channel.length)))
            values: list[Cell] = [_value(channel, each) if key == own else "" for key in INTERVAL_COLUMNS]
            if own not in INTERVAL_COLUMNS:
                values[0] = Unreadable(str(each.value), Message("an interval must be of electricity."))
            stamps = [end.isoformat() if end else "?" for end in ends]
            yield [channel.meter, *stamps, *values, "yes" if each.is_estimate else "no"]
