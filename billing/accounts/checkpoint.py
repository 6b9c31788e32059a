"""Leaving out the part of an account's past that can no longer change a bill. Pure Python.

A bill is a *checkpoint* if nothing was owed when it was issued, and all that was on record was dated before it. The
next bills then depend only on it, the credit that it took over and what was recorded afterwards, unless one of those
later transactions reaches back before it.
"""

from collections.abc import Sequence

from billing.accounts.transactions import BROUGHT_FORWARD, PLAN, PLAN_END, Transaction
from core.values.periods import DAY

PLANS = (PLAN, PLAN_END)


def is_self_contained(entries: Sequence[Transaction]) -> bool:
    """Of the transactions from a checkpoint on. Any others are taken to be the account's whole past."""
    first = entries[0]
    if not first.is_checkpoint:
        return True
    for each in entries:
        if each.value_day < first.day or each.voids or each.kind in PLANS:
            return False
        # It may undo late charges on any bill since its invoice.
        if each.is_correcting_credit and (each.follows or 0) < first.id:
            return False
    return True


def since_checkpoint(entries: Sequence[Transaction]) -> Sequence[Transaction]:
    """The transactions from the last checkpoint on, after one that stands for all before it."""
    for checkpoint in reversed(entries):
        if checkpoint.is_checkpoint:
            break
    else:
        return entries
    balance = checkpoint.balance_forward
    documents = [each for each in entries if each.is_document and each.id >= checkpoint.id]
    movements = [each for each in entries if not each.is_document and each.id > balance.last_movement_id]
    later = documents + movements
    if not is_self_contained(later):
        return entries
    eve = checkpoint.day - DAY
    brought_forward = Transaction(
        is_document=False,
        id=balance.last_movement_id,
        kind=BROUGHT_FORWARD,
        label="",
        day=eve,
        value_day=eve,
        change=balance.amount,
        data=checkpoint.data,
    )
    return [brought_forward, *later]
