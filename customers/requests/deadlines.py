"""A request's deadline: the regulation's, or the utility's own if that is sooner."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from core.calendars import BusinessDays
from core.files.columns import Number
from core.imports.revisions import latest_revision
from core.models import Utility
from core.regimes import OFFICES, Deadline
from core.values.messages import Message
from core.values.terms import term
from core.values.wording import say
from customers.models import ServiceRequest
from customers.requests.types import REQUEST_TYPES
from tariffs import books
from tariffs.catalogue import ParameterSpec, one_of

DAYS = Number(least=0, most=730, whole=True)
CALENDARS = {"deadline_business_days": OFFICES, "deadline_days": ""}


def _a_type(text: str) -> str:
    return one_of(*REQUEST_TYPES)(text)


PARAMETERS = (
    ParameterSpec("deadline_business_days", Message("Business days for a type of request"), scope=_a_type, limits=DAYS),
    ParameterSpec("deadline_days", Message("Calendar days for a type of request"), scope=_a_type, limits=DAYS),
)


def deadline_of(utility: Utility, type_code: str, received: date) -> tuple[date, Message] | None:
    """The day, and how it was counted. None where neither the regulation nor the utility sets one."""
    return min(
        (_count(utility, rule, received) for rule in _rules(utility, type_code, received)), default=None, key=_day
    )


class Granted(NamedTuple):
    last_day: date
    clause: str

    @property
    def message(self) -> Message:
        return Message(
            "It was not answered by %(day)s, so the answer is yes (%(clause)s).", day=self.last_day, clause=self.clause
        )


def granted_by_silence(request: ServiceRequest, day: date) -> Granted | None:
    """Only the regulation's deadline counts, not a sooner one of the utility's."""
    rule = request.utility.rules.deadlines.get(request.type)
    if not (rule and rule.silence_grants) or request.channel == ServiceRequest.Channel.INTERNAL:
        return None
    last_day, _ = _count(request.utility, rule, request.received_date)
    return Granted(last_day, rule.clause) if day > last_day else None


def _day(counted: tuple[date, Message]) -> date:
    return counted[0]


def _rules(utility: Utility, type_code: str, day: date) -> Iterator[Deadline]:
    if rule := utility.rules.deadlines.get(type_code):
        yield rule
    parameters = books.parameters(utility, latest_revision())
    for name, calendar in CALENDARS.items():
        if found := parameters.at(name, type_code, day):
            yield Deadline(int(found.value), found.citation or say(term(name)), calendar)


def _count(utility: Utility, rule: Deadline, received: date) -> tuple[date, Message]:
    if not rule.calendar:
        counted = Message("Calendar days: %(days)s (%(source)s).", days=rule.days, source=rule.clause)
        return received + timedelta(days=rule.days), counted
    counted = Message(
        "Business days, on the calendar «%(calendar)s»: %(days)s (%(source)s).",
        days=rule.days,
        calendar=utility.rules.calendars[rule.calendar].title,
        source=rule.clause,
    )
    return BusinessDays(utility=utility, purpose=rule.calendar).after(received, rule.days), counted
