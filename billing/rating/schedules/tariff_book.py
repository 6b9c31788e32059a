"""A utility's schedules as of a revision: which rows, bands and prices a period takes."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

from billing.rating.schedules.readers import SCHEDULE, Stretch
from billing.values.problems import Held, Problem
from core.models import Utility
from core.values.messages import Message
from core.values.periods import DAY, Period
from core.values.text import fold
from customers.facts import ContractFacts
from tariffs import books, suppositions
from tariffs.catalogue import CATALOGUES
from tariffs.schedules import rules as schedule_rules, stored
from tariffs.schedules.bands import BandBook, Bands, DayOfBands
from tariffs.schedules.names import EVERY_TARIFF, PRICE
from tariffs.schedules.rows import ScheduleBook
from tariffs.schedules.rules import ScheduleRules
from tariffs.schedules.supply import is_whole_supply
from tariffs.timeline import ValueBook

PRICED_ON = "priced_on"
RegimeBands = Callable[[ValueBook, date], Mapping[str, Decimal]]


class TariffBook:
    def __init__(self, utility: Utility, revision: int, regime_bands: RegimeBands | None = None) -> None:
        self.utility = utility
        self.regime_bands = regime_bands
        self.revision = revision
        rules = CATALOGUES[utility.regime].schedules
        self.rules = rules or ScheduleRules()
        self.has_schedules = rules is not None
        supposition = suppositions.current()
        self.supposition = supposition or suppositions.Supposition()
        self.rows = books.schedule(utility, revision) if rules else ScheduleBook(())
        self._is_whole_supply: dict[str, bool] = {}
        self._timetables: dict[tuple[str, Period, str], Any] = {}
        self._stretches: dict[tuple[str, Period, date | None], list[Stretch]] = {}

    def priced_on(self, day: date) -> "TariffBook":
        """From now on, every period takes that day's rows and prices."""
        self.supposition = suppositions.Supposition(schedules_of={EVERY_TARIFF: day})
        return self

    @cached_property
    def bands(self) -> BandBook:
        """Read only if a contract has intervals, or a schedule."""
        return stored.band_book(self.utility.pk, self.revision) if self.has_schedules else BandBook({}, ())

    @cached_property
    def pliego_on(self) -> books.PliegoOn:
        return books.pliegos(self.utility, self.revision)

    def is_whole_supply(self, tariff: str) -> bool:
        if tariff not in self._is_whole_supply:
            is_listed = self.rules.bills_listed_tariffs
            self._is_whole_supply[tariff] = (
                self.has_schedules
                and (bool(self.rows) or not is_listed)
                and is_whole_supply(
                    tariff,
                    rules=self.rules,
                    regime_tariffs=self.utility.rules.tariffs,
                    book=self.rows,
                    prices=books.price_list(self.utility, self.revision) if is_listed else books.NO_VALUES,
                )
            )
        return self._is_whole_supply[tariff]

    def bands_of(self, tariff: str, day: date) -> Bands | None:
        """On one of the regime's tariffs, bands for every tariff do not displace the regime's own."""
        day = self.supposition.schedule_day(tariff) or day
        if not self.is_whole_supply(tariff) and self.rules.has_bands:
            return self.bands.own(tariff, day)
        return self.bands.on(tariff, day)

    def timetable(self, tariff: str, span: Period, time_zone: str) -> Any:
        """Most contracts share their month, and so the band of each of its intervals. May raise `Held`."""
        # It needs numpy, which would add a tenth of a second to every command.
        from customers.metering.loads import Timetable

        def bands_on(day: date) -> Mapping[str, Decimal] | DayOfBands:
            if own := self.bands_of(tariff, day):
                return own.on(day, self.bands.holidays)
            return self.regime_bands(self.pliego_on(day).parameters, day) if self.regime_bands else {}

        if (key := (tariff, span, time_zone)) not in self._timetables:
            self._timetables[key] = Timetable(span, time_zone, bands_on)
        return self._timetables[key]

    def stretches(self, contract: ContractFacts, tariff: str, span: Period, issue_date: date) -> list[Stretch]:
        """One, unless the period is priced by day and something changes within it."""
        priced_on = self.rules.priced_on or contract.attributes.get(PRICED_ON, "")
        days = {
            schedule_rules.FIRST_DAY: span.start,
            schedule_rules.LAST_DAY: span.last,
            schedule_rules.ISSUE_DATE: issue_date,
        }
        day = self.supposition.schedule_day(tariff) or days.get(priced_on)
        if (key := (tariff, span, day)) not in self._stretches:
            turns = [] if day else sorted(each for each in self._turning_days(tariff) if span.start < each < span.end)
            self._stretches[key] = [
                Stretch(Period(start, end), self.rows.on(tariff, day or start), self.pliego_on(day or start))
                for start, end in pairwise([span.start, *turns, span.end])
            ]
        return self._stretches[key]

    def stretch_on(self, tariff: str, day: date) -> Stretch:
        return Stretch(Period(day, day + DAY), self.rows.on(tariff, day), self.pliego_on(day))

    def _turning_days(self, tariff: str) -> set[date]:
        read = [
            name for row in (*self.rows.every_row(tariff), *self.rows.every_row(EVERY_TARIFF)) for name in row.names
        ]
        pliego = self.pliego_on(date.min)
        return (
            self.rows.turning_days(tariff)
            | pliego.parameters.turning_days({*self.rules.taxes, *(name.name for name in read)})
            | pliego.published.turning_days({name.scope for name in read if name.name == PRICE})
        )

    def require_rows(self, tariff: str, stretch: Stretch) -> None:
        """For a tariff that is all rows. Raises `Held` unless it has some that day."""
        charges = stretch.schedule.charges.values()
        if any(row.tariff != EVERY_TARIFF for row in charges):
            return
        # The rows of every tariff may be the whole of it, but never by default: its code could be a slip.
        is_priced = any(fold(scope) == fold(tariff) for _, scope in stretch.pliego.published.named())
        has_own_charges = any(row.kind == "charge" for row in self.rows.every_row(tariff))
        if charges and not has_own_charges and (is_priced or not self.rows.tariffs or self.rows.every_row(tariff)):
            return
        cause = Message("Tariff %(tariff)s has no lines on %(day)s.", tariff=tariff, day=stretch.pliego.day)
        raise Held(Problem(cause, Message("Correct the tariff, have it approved, and run again."), SCHEDULE))
