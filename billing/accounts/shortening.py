"""Leaving out the part of an account's past that can no longer change a bill. Pure Python.

A bill is a *fresh start* if nothing was owed when it was issued, and all that was on record was dated before it. The
next bills then depend only on it, the credit that it took over and what was recorded afterwards, unless one of those
later entries reaches back before it.
"""

from collections.abc import Sequence
from decimal import Decimal

from billing.accounts.settling import PLAN, PLAN_END, Entry
from core.periods import DAY

# Stands for all that was left out. Its data is the statement of the fresh start.
BROUGHT_FORWARD = "brought_forward"
PLANS = (PLAN, PLAN_END)


def is_self_contained(entries: Sequence[Entry]) -> bool:
    """Of the entries from a fresh start on. Any others are taken to be the account's whole past."""
    first = entries[0]
    if not (first.is_document and first.data and "fresh" in first.data):
        return True
    reaching_back = [each for each in entries if each.value_day < first.day or each.voids or each.kind in PLANS]
    return not reaching_back


def shortened(entries: Sequence[Entry]) -> Sequence[Entry]:
    for start in reversed(entries):
        if start.is_document and start.data and "fresh" in start.data:
            break
    else:
        return entries
    stated, mark, eve = start.data, start.data["mark"], start.day - DAY
    later = [each for each in entries if (each.id >= start.id if each.is_document else each.id > mark)]
    if not is_self_contained(later):
        return entries
    credit = Decimal(stated["previous"]) - Decimal(stated["payments"]) + Decimal(stated["others"])
    return [Entry(False, mark, BROUGHT_FORWARD, "", eve, eve, credit, data=stated), *later]
