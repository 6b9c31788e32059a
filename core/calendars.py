"""Counting business days."""

import functools
from datetime import date

from core.models import Calendar, CalendarDay, Utility
from core.values.periods import DAY

SATURDAY = 5


class BusinessDays:
    def __init__(self, *, utility: Utility, purpose: str) -> None:
        self.holidays = functools.cache(utility.rules.calendars[purpose].holidays)
        edits = CalendarDay.objects.filter(calendar__utility=utility, calendar__purpose=purpose)
        self.edits = dict(edits.values_list("date", "is_business_day"))

    def __contains__(self, day: date) -> bool:
        return self.edits.get(day, day.weekday() < SATURDAY and day not in self.holidays(day.year))

    def after(self, day: date, count: int) -> date:
        """The day on which `count` business days have run. Day 1 is the first business day after `day`."""
        while count:
            day += DAY
            count -= day in self
        return day

    def before(self, day: date, count: int) -> date:
        """The last day that leaves `count` business days, itself included, before `day`."""
        while count:
            day -= DAY
            count -= day in self
        return day


def open_calendars(utility: Utility) -> None:
    for purpose in utility.rules.calendars:
        Calendar.objects.get_or_create(utility=utility, purpose=purpose)
