"""Which open requests are late, or soon will be."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import F, Q
from django.urls import reverse

from core.models import Utility
from core.values.messages import Message, counted
from core.web import agenda
from customers.models import ServiceRequest
from customers.requests.workflow import still_open

SOON = timedelta(days=2)
LANES: dict[str, tuple[Message, str]] = {
    "late": (Message("Past the deadline"), "bad"),
    "soon": (Message("Due within two days"), "warn"),
    "in_time": (Message("In time"), "good"),
    "undated": (Message("With no deadline"), ""),
}


def lane(name: str, today: date) -> Q:
    dated = {
        "late": Q(due_date__lt=today),
        "soon": Q(due_date__range=(today, today + SOON)),
        "in_time": Q(due_date__gt=today + SOON),
        "undated": Q(due_date=None),
    }
    return Q(closed_date=None) & dated[name]


def lane_of(request: ServiceRequest, today: date) -> tuple[Message, str]:
    if request.due_date is None:
        return LANES["undated"]
    if request.closed_date:
        return LANES["in_time"] if request.closed_date <= request.due_date else LANES["late"]
    return LANES["late" if request.due_date < today else "soon" if request.due_date <= today + SOON else "in_time"]


def by_deadline() -> tuple[Any, ...]:
    return F("closed_date").desc(nulls_first=True), F("due_date").asc(nulls_last=True), "pk"


def deadlines(utility: Utility, today: date) -> Iterator[agenda.Item]:
    url = f"{reverse('requests')}?utility={utility.code}"
    topic = Message("Requests")
    own = still_open(utility=utility)
    late, soon = (own.filter(lane(name, today)).count() for name in ("late", "soon"))
    if late:
        text = counted(
            late,
            Message("One request, order or claim is past its deadline."),
            Message("%(count)s requests, orders or claims are past their deadline.", count=late),
        )
        yield agenda.Item("bad", topic, text, url)
    if soon:
        text = counted(
            soon,
            Message("One request, order or claim is due within two days."),
            Message("%(count)s requests, orders or claims are due within two days.", count=soon),
        )
        yield agenda.Item("warn", topic, text, url)
    if new := own.filter(state=ServiceRequest.State.RECEIVED).count():
        text = counted(
            new,
            Message("Nobody has taken one request, order or claim."),
            Message("Nobody has taken %(count)s requests, orders or claims.", count=new),
        )
        yield agenda.Item("info", topic, text, url)
