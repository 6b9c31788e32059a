"""Reading accounts' documents and movements, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import timedelta

import orjson

from billing.accounts.checkpoint import is_self_contained
from billing.accounts.transactions import OPENING, PLAN_END, Transaction
from billing.models import Movement
from billing.models.ledger import Account
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from billing.values.terms import OpeningTerms
from core.models import Utility
from core.storage.database import fetch, id_array
from core.values.money import ZERO

RECEIVABLE = Account.RECEIVABLE.value
DEPOSITS = Account.DEPOSITS.value
FROM_THE_DAY_PAID = (Movement.Kind.MATCH.value, Movement.Kind.RESTORE.value)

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
           m.payment_id, CASE WHEN m.kind = 'opening' THEN m.reason ELSE p.number END, p.date, m.posted_date
    FROM {wanted} CROSS JOIN LATERAL (
        SELECT * FROM billing_movement WHERE contract_id = wanted.contract AND id > wanted.after ORDER BY id
    ) m LEFT JOIN LATERAL (
        SELECT number, date FROM billing_payment WHERE id = m.payment_id AND (%s OR m.kind <> 'payment') LIMIT 1
    ) p ON true
"""
GIVEN = "unnest(%s::bigint[], %s::bigint[]) AS wanted (contract, after)"
# This one takes the contracts' holders instead, and finds each one's last checkpoint.
FROM_A_FRESH_START = """(
    SELECT contract, coalesce((
        SELECT id - 1 FROM billing_document
        WHERE contract_id = contract AND customer_id + 0 = customer AND statement ? 'fresh' ORDER BY id DESC LIMIT 1
    ), 0) AS after
    FROM unnest(%s::bigint[], %s::bigint[]) AS holdings (contract, customer) OFFSET 0
) wanted"""


Histories = dict[AccountId, list[Transaction]]


def histories(utility: Utility, contracts: Collection[int]) -> Histories:
    """Documents, then movements, each in the order in which they were recorded."""
    everything = dict.fromkeys(contracts, 0)
    return _with_movements(_documents(utility, GIVEN, everything), everything)


def recent_histories(utility: Utility, holders: Mapping[int, int]) -> Histories:
    """Of each contract's holder: enough for the next bill, however long the account's past. See `checkpoint`."""
    found = _documents(utility, FROM_A_FRESH_START, holders)
    last_movement_ids = dict.fromkeys(holders, 0)
    for account, documents in found.items():
        if holders[account.contract] == account.customer and documents[0].is_checkpoint:
            last_movement_ids[account.contract] = documents[0].balance_forward.last_movement_id
    # A bill names debts, but never the payments that settled them.
    _with_movements(found, last_movement_ids, with_receipts=False)
    reaching_back = [account.contract for account, own in found.items() if not is_self_contained(own)]
    found.update(histories(utility, reaching_back))
    return found


def _documents(utility: Utility, wanted: str, by_contract: Mapping[int, int]) -> Histories:
    found: Histories = defaultdict(list)
    days_to_pay = timedelta(days=RATERS[utility.regime].accounts.days_to_pay)
    rows = fetch(DOCUMENTS.format(wanted=wanted), id_array(by_contract), id_array(by_contract.values()))
    for contract, customer, pk, kind, number, day, due, total, corrects, cancels, statement in sorted(rows):
        document = Transaction(
            is_document=True,
            id=pk,
            kind=kind,
            label=number,
            day=day,
            value_day=day,
            change=total,
            # The regulation may allow longer than the date printed.
            due=max(due, day + days_to_pay),
            follows=corrects,
            voids=cancels,
            data=statement and orjson.loads(statement),
        )
        found[AccountId(contract, customer)].append(document)
    return found


def _with_movements(found: Histories, after: Mapping[int, int], *, with_receipts: bool = True) -> Histories:
    rows = fetch(MOVEMENTS.format(wanted=GIVEN), id_array(after), id_array(after.values()), with_receipts)
    for row in sorted(rows):
        contract, customer, pk, kind, day, amount, debit, credit, undoes, terms, payment, number, paid, posted = row
        debited = {debit: amount, credit: -amount}
        terms = terms and orjson.loads(terms)
        movement = Transaction(
            is_document=False,
            id=pk,
            kind=kind,
            label=number or f"M-{pk:06}",
            day=day,
            # A payment that was matched to its account later, or restored, counts from the day on which it was paid.
            value_day=paid if kind in FROM_THE_DAY_PAID else day,
            change=debited.get(RECEIVABLE, ZERO),
            # A deposit is owed to the customer, so it grows by a credit.
            deposit=ZERO - debited.get(DEPOSITS, ZERO),
            due=OpeningTerms.from_json(terms).due_date if kind == OPENING else None,
            follows=undoes,
            # A plan that ends did hold until then.
            voids=undoes is not None and kind != PLAN_END,
            data=terms,
            payment=payment,
            posted_day=posted,
        )
        found[AccountId(contract, customer)].append(movement)
    return found
