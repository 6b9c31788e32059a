"""What documents and movements post to the ledger. Whoever posts holds the contracts' locks."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from billing.ledger.closing import hold_open
from billing.models import LedgerEntry, Movement
from billing.models.ledger import Account
from billing.rating.rater import Concept
from billing.values.account_id import AccountId
from billing.values.lines import BilledLine, Line
from core.models import Utility
from core.storage.database import copy_rows, lock, reserve_ids
from core.values.messages import Message, Refused
from core.values.money import ZERO

ENTRY_FIELDS = ("utility_id", "contract_id", "date", "account", "amount")
FIELDS = [field.attname for field in Movement._meta.concrete_fields if field.name != "terms"]


def movement(
    utility: Utility, holding: AccountId | None, kind: str, day: date, amount: Decimal, **more: Any
) -> Movement:
    contract, customer = holding or (None, None)
    return Movement(
        utility=utility, contract_id=contract, customer_id=customer, kind=kind, date=day, amount=amount, **more
    )


def entries_of(each: Movement) -> Iterator[tuple[Any, ...]]:
    for account, amount in ((each.debit, each.amount), (each.credit, -each.amount)) if each.debit else ():
        yield each.utility_id, each.contract_id, each.posted_date or each.date, account, amount


def post(movements: Sequence[Movement]) -> None:
    open_from = {pk: hold_open(pk) for pk in {each.utility_id for each in movements}}
    for each, pk in zip(movements, reserve_ids(Movement, len(movements)), strict=True):
        each.pk = pk
        if each.date < open_from[each.utility_id]:
            each.posted_date = open_from[each.utility_id]
        if each.reference:
            _refuse_a_repeat(each)
    copy_rows(LedgerEntry, ("movement_id", *ENTRY_FIELDS), ((m.pk, *row) for m in movements for row in entries_of(m)))
    copy_rows(
        Movement,
        (*FIELDS, "terms"),
        ([*(getattr(each, name) for name in FIELDS), each.terms and json.dumps(each.terms)] for each in movements),
    )


def _refuse_a_repeat(paid_out: Movement) -> None:
    lock(f"paid out {paid_out.utility_id}")
    if Movement.objects.filter(utility=paid_out.utility_id, reference=paid_out.reference).exists():
        raise Refused(Message("Money was already paid out with the reference %(text)s.", text=paid_out.reference))


RECEIVABLE = Account.RECEIVABLE.value
REVENUE = Account.REVENUE.value
TAX = Account.TAX.value
PAYEES = Account.PAYEES.value


def posting(concepts: Mapping[str, Concept], lines: Sequence[BilledLine | Line]) -> dict[str, Decimal]:
    """What a document with these lines puts in each account."""
    total = tax = for_payees = ZERO
    for line in lines:
        total += line.amount
        if line.heading.payee:
            for_payees += line.amount
        elif not line.heading.label and concepts[line.concept].is_tax:
            tax += line.amount
    credited = {REVENUE: total - tax - for_payees, TAX: tax, PAYEES: for_payees}
    return {RECEIVABLE: total} | {account: -amount for account, amount in credited.items() if amount}
