"""Filings laid out on a calendar."""

import calendar
from collections.abc import Sequence
from datetime import date
from typing import Any

from core.values.periods import add_months
from reports.board import FilingStatus, State


def day_of(standing: FilingStatus) -> date | None:
    return standing.obligation.due_date or (standing.filed.filed_date if standing.filed else None)


def month_view(standings: Sequence[FilingStatus], month: date | None, today: date) -> dict[str, Any]:
    """By default the month of the next deadline that is still to be met, or else this one."""
    open_days = (each.obligation.due_date for each in standings if each.state != State.FILED)
    month = (month or min((day for day in open_days if day and day >= today), default=today)).replace(day=1)
    weeks = [
        [(day, day.month == month.month, [each for each in standings if day_of(each) == day]) for day in week]
        for week in calendar.Calendar().monthdatescalendar(month.year, month.month)
    ]
    return {"month": month, "weeks": weeks, "today": today, "neighbours": (add_months(month, -1), add_months(month, 1))}
