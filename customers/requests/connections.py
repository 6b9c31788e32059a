"""The order that connects a new supply."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from core.files.columns import Column
from core.models import User
from core.values.messages import Message
from customers.amendments import DIAL, amend, dial_column, dial_columns, first_registers, meter_of, read_dials
from customers.models import ServiceRequest
from customers.requests.types import Family, RequestType


class Connection(RequestType):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        """The first reading, if the meter has had none."""
        assert request.contract is not None
        if meter_of(request.contract) is None or dial_columns(request.contract, required=False):
            return ()
        return [dial_column(name, required=False) for name in first_registers(request.utility)]

    def hint(self, request: ServiceRequest) -> Message | str:
        return Message("With the meter's first reading, the contract starts that day.") if self.columns(request) else ""

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        contract = request.contract
        assert contract is not None
        is_read = any(name.startswith(DIAL) and value is not None for name, value in stated.items())
        if not (is_read and self.columns(request)):
            return ()
        amend(contract, {"start": day}, author=author, comment=str(request))
        read_dials(contract, stated, day=day, author=author, comment=str(request))
        return [Message("Contract %(contract)s starts on %(day)s.", contract=contract.code, day=day)]


TYPE = Connection("connection", Family.ORDER, Message("Connection"), is_single=True, is_field_work=True)
