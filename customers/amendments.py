"""Changes that an operation makes to a contract or its readings. They meet the same checks as an import."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from core.files.columns import Column, Number
from core.files.grids import as_text
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.models import Batch, User, Utility
from core.values.messages import Message, Refused
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import is_peak
from customers.models import Contract, Customer, Meter
from customers.profiles import profile_of
from customers.records import record_of
from tariffs.schedules.vocabulary import vocabulary_of

DIAL = "dial_"


def enter(
    kind: str,
    *records: Mapping[str, Any],
    utility: Utility,
    author: User | None,
    comment: str,
    is_confirmed: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Batch:
    importer = Importer(
        kind=IMPORT_KINDS[kind],
        channel=Batch.Channel.BROWSER,
        utility=utility,
        author=author,
        is_confirmed=is_confirmed,
        options=options or {},
    )
    texts = ({name: as_text(value) for name, value in each.items() if value is not None} for each in records)
    return importer.load_entry(*texts, comment=comment[:200]).batch


def amend(contract: Contract, changes: Mapping[str, Any], *, author: User | None, comment: str) -> None:
    record = record_of(contract, contract.terms.get(valid_from=None), profile_of(contract.utility.rules))
    enter("contracts", record | dict(changes), utility=contract.utility, author=author, comment=comment)
    contract.refresh_from_db()


def correct_holder(contract: Contract, *, name: str, tax_id: str) -> None:
    """The same person, whose name or tax id was written wrong."""
    customer = contract.customer
    rules = contract.utility.rules
    customer.name = name
    customer.tax_id = rules.clean_tax_id(tax_id)
    customer.has_generic_id = customer.tax_id in rules.generic_tax_ids
    others = Customer.objects.filter(utility=contract.utility, tax_id=customer.tax_id).exclude(pk=customer.pk)
    if not customer.has_generic_id and others.exists():
        raise Refused(Message("Another customer has this tax id."))
    customer.save()


def replace_holder(contract: Contract, *, name: str, tax_id: str, author: User | None, comment: str) -> None:
    """Another person. An import cannot tell that from a new name where both have a generic tax id."""
    if (tax_id := contract.utility.rules.clean_tax_id(tax_id)) != contract.customer.tax_id:
        amend(
            contract, {"customer": name, "tax_id": tax_id, "email": None, "phone": None}, author=author, comment=comment
        )
    elif contract.customer.has_generic_id:
        stated = {"name": name, "tax_id": tax_id, "has_generic_id": True, "address": contract.address}
        contract.customer = Customer.objects.create(utility=contract.utility, **stated)
        contract.save()
    else:
        raise Refused(Message("Another person cannot have the same tax id."))


def meter_of(contract: Contract) -> Meter | None:
    return contract.meters.filter(removed_date=None).first()


def first_registers(utility: Utility) -> list[str]:
    """What is asked of a meter that has never been read."""
    of_own_tariffs = vocabulary_of(utility.rules).registers if utility.rules.is_set_by_the_utility else []
    return [each for each in of_own_tariffs if not is_peak(each)] or [profile_of(utility.rules).registers[0]]


def dial_column(register: str, *, required: bool, label: Message | None = None, prefix: str = DIAL) -> Column:
    named = Message("%(place)s: %(cause)s", place=label or Message("Reading"), cause=REGISTER_NAMES[register])
    return Column(f"{prefix}{register}", named, Number(least=0), required=required)


def dial_columns(contract: Contract, *, required: bool) -> list[Column]:
    """One for each register that the contract's meter has been read on."""
    meter = meter_of(contract)
    registers = sorted(set(meter.reading_set.in_force().values_list("register", flat=True))) if meter else []
    return [dial_column(name, required=required) for name in registers]


def read_dials(contract: Contract, stated: Mapping[str, Any], *, day: date, author: User | None, comment: str) -> bool:
    """Stores the values of `dial_columns`, and says whether there were any."""
    meter = meter_of(contract)
    rows: Sequence[dict[str, Any]] = [
        {"meter": meter.serial, "date": day, "register": name.removeprefix(DIAL), "value": value}
        for name, value in stated.items()
        if meter and name.startswith(DIAL) and value is not None
    ]
    if not rows:
        return False
    is_confirmed = bool(stated.get("is_confirmed"))
    if enter(
        "readings", *rows, utility=contract.utility, author=author, comment=comment, is_confirmed=is_confirmed
    ).changed:
        raise Refused(
            Message("The meter has another reading on %(day)s. Use it, or correct it and rebill first.", day=day)
        )
    return True
