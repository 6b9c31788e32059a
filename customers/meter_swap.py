"""Swapping a meter: the new one and both meters' readings of that day, stored together or not at all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction

from core.files.columns import Column, Number
from core.models import Batch, User
from core.values.messages import Message, Refused
from customers.amendments import enter, meter_of
from customers.imports.meters import FITTING_COLUMNS, METER, SWAP_COLUMNS
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import is_peak
from customers.models import Meter, ServiceRequest
from customers.requests.types import Family, RequestType

SIDES = {"old": Message("Old meter's last reading"), "new": Message("New meter's first reading")}
FITTED = [
    replace(each, required=True) if each.name == "installed" else each
    for each in (METER, *FITTING_COLUMNS, *SWAP_COLUMNS)
]


def _dials(old: Meter) -> list[Column]:
    registers = sorted(set(old.reading_set.in_force().values_list("register", flat=True)))
    return [
        Column(f"{side}_{name}", Message("%(place)s: %(cause)s", place=label, cause=REGISTER_NAMES[name]), Number())
        for side, label in SIDES.items()
        for name in registers
        if side == "old" or not is_peak(name)
    ]


def columns(old: Meter) -> list[Column]:
    return [*FITTED, *_dials(old)]


def initial(old: Meter) -> dict[str, Any]:
    return {"meter_digits": old.digits, "multiplier": old.multiplier}


@transaction.atomic
def swap(old: Meter, stated: Mapping[str, Any], *, author: User | None, comment: str) -> Batch:
    serials = {"old": old.serial, "new": stated["meter"]}
    readings = [
        {"meter": serials[side], "date": stated["installed"], "register": name, "value": stated[dial.name]}
        for dial in _dials(old)
        for side, name in [dial.name.split("_", 1)]
    ]
    record = {each.name: stated.get(each.name) for each in FITTED} | {"contract": old.contract.code}
    batch = enter("meters", record, utility=old.utility, author=author, comment=comment)
    if readings:
        enter("readings", *readings, utility=old.utility, author=author, comment=comment)
    return batch


def _meter(request: ServiceRequest) -> Meter | None:
    return meter_of(request.contract) if request.contract else None


class MeterChange(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        if _meter(request) is None:
            raise Refused(Message("This contract has no meter."))

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [each for each in columns(old) if each.name != "installed"] if (old := _meter(request)) else ()

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return initial(old) if (old := _meter(request)) else {}

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        self.check(request, day)
        old = _meter(request)
        assert old is not None
        swap(old, {**stated, "installed": day}, author=author, comment=str(request))
        return [Message("Meter %(new)s replaces %(old)s.", new=stated["meter"], old=old.serial)]


TYPE = MeterChange("meter_change", Family.ORDER, Message("Meter change"), needs_meter=True, is_single=True)
