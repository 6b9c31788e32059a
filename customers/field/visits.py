"""Storing what a phone sends, once, and turning it into readings or a concluded order."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.urls import reverse

from core.access.alerts import alert
from core.imports.rejection import Faulty
from core.storage.database import lock
from core.values.messages import Message, Refused
from core.values.wording import in_spanish
from customers.amendments import DIAL, enter, meter_of, read_dials
from customers.models import ServiceRequest, Visit
from customers.requests import workflow
from customers.requests.types import type_of

ON_THE_ROUTE = Message("Read on the route")


@transaction.atomic
def record(visit: Visit) -> Visit:
    """If its key is known, the first answer stands. What cannot be used is kept for a supervisor."""
    lock(f"visit {visit.key}")
    if known := Visit.objects.filter(key=visit.key).first():
        return known
    visit.state = Visit.State.NO_ACCESS if visit.obstacle else Visit.State.APPLIED
    try:
        with transaction.atomic():
            if visit.order is None:
                _read(visit)
            elif not visit.obstacle:
                _carry_out(visit, visit.order)
    except Refused as refusal:
        causes = [each.cause for each in refusal.faults] if isinstance(refusal, Faulty) else refusal.messages
        visit.problems = [each.to_json() for each in causes]
        visit.state = Visit.State.TO_REVIEW
    visit.save()
    if visit.order and visit.problems:
        # Supply may now be off at a home that the books say is supplied.
        text = Message(
            "Order %(number)s was carried out in the field, but could not be recorded.", number=str(visit.order)
        )
        alert(visit.utility, text, reverse("admin:customers_visit_change", args=[visit.pk]))
    return visit


def _stated(visit: Visit) -> dict[str, Any]:
    if visit.dials and visit.meter != meter_of(visit.contract):
        raise Refused(Message("The contract's meter was changed after the route was downloaded."))
    dials = {f"{DIAL}{register}": Decimal(text) for register, text in visit.dials.items()}
    return {**dials, "is_confirmed": visit.is_confirmed}


def _read(visit: Visit) -> None:
    stated = _stated(visit)
    day = visit.utility.day_of(visit.visited_at)
    own = Visit.objects.filter(meter=visit.meter, order=None, reader=visit.reader, state=Visit.State.APPLIED)
    last = own.order_by("pk").last()
    if last and visit.utility.day_of(last.visited_at) == day:
        _correct(last, visit, day)
    elif not visit.obstacle:
        read_dials(visit.contract, stated, day=day, author=visit.reader, comment=in_spanish(ON_THE_ROUTE))


def _correct(slip: Visit, visit: Visit, day: date) -> None:
    """The reader's own, of that same day. With no access, what they typed was another meter's, and is withdrawn."""
    assert slip.meter is not None
    rows = [
        {"meter": slip.meter.serial, "date": day, "register": name, "value": value, "withdraw": bool(visit.obstacle)}
        for name, value in (slip.dials if visit.obstacle else visit.dials).items()
    ]
    comment = in_spanish(ON_THE_ROUTE)
    enter(
        "readings", *rows, utility=visit.utility, author=visit.reader, comment=comment, is_confirmed=visit.is_confirmed
    )
    Visit.objects.filter(pk=slip.pk).update(state=Visit.State.REPLACED)


def _carry_out(visit: Visit, order: ServiceRequest) -> None:
    stated = {**type_of(order).initial(order), **_stated(visit)}
    for column in type_of(order).columns(order):
        if column.required and column.name not in stated:
            raise Refused(Message("It lacks a value: %(label)s.", label=column.label))
    workflow.conclude(
        order,
        outcome=ServiceRequest.Outcome.DONE,
        resolution=in_spanish(Message("Carried out in the field.")),
        day=visit.utility.day_of(visit.visited_at),
        author=visit.reader,
        stated=stated,
    )
