"""A reading that a customer sends. It is a request, and becomes a reading only when staff carry it out."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from core.files.columns import Column, Day
from core.imports.revisions import latest_revision
from core.models import User
from core.values.messages import Message, Refused
from customers.amendments import DIAL, dial_columns, meter_of, read_dials
from customers.metering import stored
from customers.metering.registers import is_a_short_turn
from customers.metering.usage import is_peak
from customers.models import Contract, ServiceRequest
from customers.requests.types import Family, RequestType


def check(contract: Contract, stated: Mapping[str, Any], *, day: date) -> None:
    """Catches a slip while the customer is still at the meter."""
    meter = meter_of(contract)
    assert meter is not None
    known = stored.readings(meters=[meter.pk], days=(date.min, date.max), revision=latest_revision()).get(meter.pk, {})
    if known and day <= max(known):
        raise Refused(Message("The meter was last read on %(day)s. Give a later date.", day=max(known)))
    turn = 10**meter.digits if meter.digits else None
    for register, last in known[max(known)].items() if known else ():
        if is_peak(register) or (value := stated.get(f"{DIAL}{register}")) is None:
            continue
        if turn and value >= turn:
            raise Refused(
                Message("%(value)s does not fit a dial of %(digits)s digits.", value=value, digits=meter.digits or 0)
            )
        rolled_over = turn and is_a_short_turn(value + turn - last.value, meter.digits)
        if value < last.value and not rolled_over and not last.is_estimate:
            raise Refused(Message("%(value)s is less than the last reading, %(last)s.", value=value, last=last.value))


class OwnReading(RequestType):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        assert request.contract is not None
        day = Column(
            "date",
            Message("Date"),
            Day(),
            help=Message("It closes a billing period, unless it comes early in the cycle."),
        )
        return [day, *dial_columns(request.contract, required=True)]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        assert request.contract is not None
        read_dials(request.contract, stated, day=stated["date"], author=author, comment=str(request))
        return ()


TYPE = OwnReading(
    "own_reading", Family.REQUEST, Message("Reading sent by the customer"), needs_meter=True, is_single=True
)
