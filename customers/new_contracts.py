"""Opening one contract from a form: its number, its customer, and the order to connect it."""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction

from core.files.faults import Fault
from core.imports.rejection import Faulty
from core.models import Batch, User, Utility
from core.storage.database import lock
from core.values.messages import Message, Refused
from core.values.text import fold
from core.values.wording import in_spanish
from customers.amendments import DIAL, enter, read_dials
from customers.models import Contract, Customer, Meter, ServiceRequest
from customers.requests import workflow

FIRST_NUMBER = "000001"
LOOKED_AT = 50
NUMBERED = re.compile(r"(.*?)([0-9]+)")


def next_code(utility: Utility) -> str:
    """It follows the commonest numbering of the latest contracts: after H-0041, H-0042."""
    own = Contract.objects.filter(utility=utility)
    latest = own.filter(code__regex="[0-9]$").order_by("-pk").values_list("code", flat=True)[:LOOKED_AT]
    patterns = Counter((parts[1], len(parts[2])) for code in latest if (parts := NUMBERED.fullmatch(code)))
    if not patterns:
        return FIRST_NUMBER
    ((prefix, width), _count), *_ = patterns.most_common(1)
    alike = own.filter(code__startswith=prefix, code__regex=f"^.{{{len(prefix)}}}[0-9]{{{width}}}$")
    highest = alike.order_by("code").values_list("code", flat=True).last() or ""
    number = int(highest[len(prefix) :]) + 1
    while own.filter(code=(code := f"{prefix}{number:0{width}}")).exists():
        number += 1
    return code


@transaction.atomic
def open_contract(
    utility: Utility, typed: Mapping[str, Any], *, holder: Customer | None, author: User
) -> tuple[Contract, Batch]:
    """`typed` has the columns of the `contracts` import, and may have the meter's first readings."""
    # Two agents must not be given one number: the second would overwrite the first's contract.
    lock(f"contract numbers {utility.pk}")
    code = typed.get("contract") or next_code(utility)
    if typed.get("contract") and Contract.objects.filter(utility=utility, code__iexact=code).exists():
        cause = Message("There is already a contract «%(contract)s».", contract=code)
        raise Faulty("", [Fault(cause, column="contract")])
    record = {**typed, "contract": code}
    if serial := typed.get("meter"):
        # In another case it is the same meter, which the import then finds to be in use.
        known = Meter.objects.filter(utility=utility, serial__iexact=serial).values_list("serial", flat=True)
        record["meter"] = known.first() or serial
    if holder:
        record |= {"customer": holder.name, "tax_id": holder.tax_id}
    else:
        _refuse_anothers_tax_id(utility, typed["customer"], typed["tax_id"])
    is_confirmed = bool(typed.get("is_confirmed"))
    options = {"holder": holder} if holder else None
    batch = enter(
        "contracts", record, utility=utility, author=author, comment="", is_confirmed=is_confirmed, options=options
    )
    contract = Contract.objects.get(utility=utility, code=code)
    dials = {name: value for name, value in typed.items() if name.startswith(DIAL)}
    read_dials(contract, dials, day=contract.start_date, author=author, comment=in_spanish(Message("First reading")))
    return contract, batch


def _refuse_anothers_tax_id(utility: Utility, name: str, tax_id: str) -> None:
    try:
        tax_id = utility.rules.clean_tax_id(tax_id)
    except Refused as refusal:
        raise Faulty("", [Fault(refusal.messages[0], column="tax_id")]) from None
    known = Customer.objects.filter(utility=utility, tax_id=tax_id, has_generic_id=False).first()
    if known and fold(known.name) != fold(name):
        cause = Message("It belongs to «%(name)s». Correct it, or search for that customer above.", name=known.name)
        raise Faulty("", [Fault(cause, column="tax_id")])


@transaction.atomic
def grant_application(application: ServiceRequest, contract: Contract, *, day: date, author: User) -> ServiceRequest:
    """Concludes it with its contract, and returns the order to connect."""
    workflow.assign_contract(application, contract)
    answer = Message("Contract %(contract)s was opened, and its connection was ordered.", contract=contract.code)
    order = workflow.open_request(
        utility=contract.utility,
        type_code="connection",
        contract=contract,
        channel=ServiceRequest.Channel.INTERNAL,
        description=application.description,
        received=day,
        author=author,
        stated={"follows": str(application)},
    )
    workflow.conclude(
        application, outcome=ServiceRequest.Outcome.DONE, resolution=in_spanish(answer), day=day, author=author
    )
    return order
