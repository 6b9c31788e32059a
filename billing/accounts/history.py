"""Reading accounts' documents and movements, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import orjson

from billing.accounts.settling import OPENING, PLAN_END, Entry
from billing.accounts.shortening import is_self_contained
from billing.models import Movement
from billing.models.ledger import Account
from billing.rater import RATERS
from core.database import fetch, id_array
from core.models import Utility
from core.money import ZERO

# Both take arrays of contracts, and of the id after which each one's rows are wanted.
DOCUMENTS = """
    SELECT d.contract_id, d.customer_id, d.id, d.kind, d.number, d.issue_date, d.due_date, d.total, d.corrects_id,
           d.is_cancellation, d.statement::text
    FROM {wanted} CROSS JOIN LATERAL (
        SELECT * FROM billing_document WHERE contract_id = wanted.contract AND id > wanted.after ORDER BY id
    ) d
"""
MOVEMENTS = """
    SELECT m.contract_id, m.customer_id, m.id, m.kind, m.date, m.amount, m.debit, m.credit, m.undoes_id, m.terms::text,
           m.payment_id, CASE WHEN m.kind = 'opening' THEN m.reason ELSE p.number END, p.date
    FROM {wanted} CROSS JOIN LATERAL (
        SELECT * FROM billing_movement WHERE contract_id = wanted.contract AND id > wanted.after ORDER BY id
    ) m LEFT JOIN LATERAL (
        SELECT number, date FROM billing_payment WHERE id = m.payment_id AND (%s OR m.kind <> 'payment') LIMIT 1
    ) p ON true
"""
GIVEN = "unnest(%s::bigint[], %s::bigint[]) AS wanted (contract, after)"
# This one takes the contracts' holders instead, and finds the last bill that each got with a fresh start.
FROM_A_FRESH_START = """(
    SELECT contract, coalesce((
        SELECT id - 1 FROM billing_document
        WHERE contract_id = contract AND customer_id + 0 = customer AND statement ? 'fresh' ORDER BY id DESC LIMIT 1
    ), 0) AS after
    FROM unnest(%s::bigint[], %s::bigint[]) AS holdings (contract, customer) OFFSET 0
) wanted"""


class Holding(NamedTuple):
    """Names an account. A contract that changed hands has one for each holder."""

    contract: int
    customer: int


Histories = dict[Holding, list[Entry]]


def histories(utility: Utility, contracts: Collection[int]) -> Histories:
    """Documents, then movements, each in the order in which they were recorded."""
    everything = dict.fromkeys(contracts, 0)
    return _with_movements(_documents(utility, GIVEN, everything), everything)


def recent_histories(utility: Utility, holders: Mapping[int, int]) -> Histories:
    """Of each contract's holder: enough for the next bill, however long the account's past. See `shortening`."""
    found = _documents(utility, FROM_A_FRESH_START, holders)
    marks = dict.fromkeys(holders, 0)
    for (contract, customer), (first, *_) in found.items():
        if holders[contract] == customer and first.data and "fresh" in first.data:
            marks[contract] = first.data["mark"]
    # A bill names debts, but never the payments that settled them.
    _with_movements(found, marks, with_receipts=False)
    reaching_back = [holding.contract for holding, entries in found.items() if not is_self_contained(entries)]
    found.update(histories(utility, reaching_back))
    return found


def _documents(utility: Utility, wanted: str, by_contract: Mapping[int, int]) -> Histories:
    found: Histories = defaultdict(list)
    grace = timedelta(days=RATERS[utility.regime].accounts.days_to_pay)
    rows = fetch(DOCUMENTS.format(wanted=wanted), id_array(by_contract), id_array(by_contract.values()))
    for contract, customer, pk, kind, number, day, due, total, corrects, cancels, statement in sorted(rows):
        stated = statement and orjson.loads(statement)
        found[Holding(contract, customer)].append(
            Entry(True, pk, kind, number, day, day, total, ZERO, max(due, day + grace), corrects, cancels, stated)
        )
    return found


def _with_movements(found: Histories, after: Mapping[int, int], *, with_receipts: bool = True) -> Histories:
    rows = fetch(MOVEMENTS.format(wanted=GIVEN), id_array(after), id_array(after.values()), with_receipts)
    receivable, deposits, match = Account.RECEIVABLE.value, Account.DEPOSITS.value, Movement.Kind.MATCH.value
    for contract, customer, pk, kind, day, amount, debit, credit, undoes, terms, payment, number, paid in sorted(rows):
        signed = {debit: amount, credit: -amount}
        label, value_day = number or f"M-{pk:06}", paid if kind == match else day
        change, deposit = signed.get(receivable, ZERO), ZERO - signed.get(deposits, ZERO)
        voids, plan = undoes is not None and kind != PLAN_END, terms and orjson.loads(terms)
        due = date.fromisoformat(plan["due"]) if kind == OPENING else None
        found[Holding(contract, customer)].append(
            Entry(False, pk, kind, label, day, value_day, change, deposit, due, undoes, voids, plan, payment)
        )
    return found
