"""A period's use, and the checks that it meets before it is billed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from core.values.messages import Message
from core.values.money import rounded
from core.values.periods import Period
from core.values.provenance import Origin
from core.values.value_class import value_class

# The commonest bands, which need no declaring. A utility's own tariffs may name any others.
BANDS = ("kwh_punta", "kwh_intermedia", "kwh_valle")
PEAK = "kw_max"
EXPORT = "kwh_export"
PARTLY_REACTIVE = Message("Reactive energy is missing from part of the period, so none of it is used.")
CAPACITIVE = "kvarh_capacitive"
CUMULATIVE = ("kwh", *BANDS, "kvarh", "m3")
REGISTERS = (*CUMULATIVE, PEAK, EXPORT, CAPACITIVE)
ELECTRIC_REGISTERS = tuple(each for each in REGISTERS if each != "m3")

# Use this many times the usual raises a warning; the utility's limit, by default `USE_LIMIT`, holds the bill.
UNUSUAL = 3
USE_LIMIT = Decimal(10)
FEWEST_PERIODS = 3


def is_peak(register: str) -> bool:
    """A maximum demand, which is reset at each reading. The other registers are dials."""
    return register.startswith(PEAK)


def is_band(register: str) -> bool:
    """The energy taken in one time band."""
    return register.startswith("kwh_") and not register.startswith(EXPORT)


@value_class
class Finding:
    message: Message
    holds: bool = False
    # Data is lacking, so there is nothing for staff to accept.
    is_gap: bool = False
    # It is only far from the usual, which a regime may have its own rule for.
    is_unusual: bool = False


@value_class
class Read:
    value: Decimal
    origin: Origin
    is_estimate: bool = False
    # The dial does not count on from the reading before. The use between them is then `use`, or unknown.
    is_restart: bool = False
    use: Decimal | None = None


@value_class
class Leg:
    """One register of one meter between two readings. A maximum demand, or a stated use, has no earlier one."""

    serial: str
    register: str
    start: date
    end: date
    before: Read | None
    after: Read
    multiplier: Decimal
    quantity: Decimal

    @property
    def rolled_over(self) -> bool:
        return self.before is not None and self.after.value < self.before.value


@value_class
class DayUse:
    day: date
    quantities: Mapping[str, Decimal]
    origin: Origin


@value_class
class HourUse:
    """One clock hour of an interval meter."""

    start: datetime
    kwh: Decimal
    # None where the period lacks any of it.
    kvarh: Decimal | None
    capacitive: Decimal
    exported: Decimal | None


@value_class
class Usage:
    span: Period
    # By register.
    quantities: Mapping[str, Decimal]
    findings: Sequence[Finding] = ()
    is_estimate: bool = False
    legs: Sequence[Leg] = ()
    days: Sequence[DayUse] = ()
    # Earlier periods and their totals, oldest first.
    history: Sequence[tuple[Period, Decimal]] = field(default=())
    # Of an interval meter: the kWh in each of the 24 hours of the day, over the whole span.
    by_hour: Callable[[], Sequence[Decimal]] | None = None
    # And each hour of the span, in order, and the minutes that its intervals last.
    hours: Sequence[HourUse] = ()
    steps: Sequence[int] = ()

    @property
    def total(self) -> Decimal:
        return total_of(self.quantities) or Decimal(0)

    @property
    def origins(self) -> list[Origin]:
        reads = [read for leg in self.legs for read in (leg.before, leg.after) if read]
        return [*(read.origin for read in reads), *(day.origin for day in self.days)]


def total_of(quantities: Mapping[str, Decimal]) -> Decimal | None:
    if "kwh" not in quantities and all(band in quantities for band in BANDS):
        return sum((quantities[band] for band in BANDS), Decimal(0))
    return quantities.get("kwh", quantities.get("m3"))


@value_class
class History:
    """Earlier periods and their totals, oldest first, and their sums."""

    periods: Sequence[tuple[Period, Decimal]]
    count: int
    total: Decimal
    days: int

    @classmethod
    def of(cls, periods: Sequence[tuple[Period, Decimal]]) -> "History":
        total = sum((total for _, total in periods), Decimal(0))
        return cls(periods, len(periods), total, sum(span.days for span, _ in periods))

    @property
    def daily_mean(self) -> Fraction:
        return Fraction(self.total) / self.days


NO_HISTORY = History.of(())


def against_the_usual(total: Decimal, span: Period, history: History, limit: Decimal) -> Iterator[Finding]:
    if not total:
        yield Finding(Message("No use was recorded in this period."))
    elif history.count >= FEWEST_PERIODS:
        # The two daily means, each times both numbers of days.
        own = total * history.days
        usual = history.total * span.days
        holds = own > limit * usual
        is_high = own > usual * UNUSUAL
        is_low = own * UNUSUAL < usual
        if holds or is_high or is_low:
            message = Message(
                "Use was %(daily)s a day, far from the usual %(usual)s.",
                daily=rounded(Fraction(total) / span.days),
                usual=rounded(history.daily_mean),
            )
            yield Finding(message, holds, is_unusual=True)
