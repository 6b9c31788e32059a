"""SWIFT's MT940."""

import io
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from billing.payments.banks.entries import BankEntry, one_line, statement_grid, unbalanced
from core.files.grids import Grid
from core.files.sources import Format
from core.values.messages import Message, Refused

TEXTS = ("transaction_details", "purpose", "additional_purpose", "end_to_end_reference", "extra_details")
NO_REFERENCE = (None, "", "NONREF")


def _grid(text: str) -> Grid:
    import mt940

    try:
        statements = mt940.parse_statements(io.StringIO(text), options=mt940.Options.all())
    except (RuntimeError, ValueError, KeyError, ArithmeticError, TypeError, AttributeError) as error:
        raise Refused(
            Message("it is %(format)s, but damaged: %(cause)s", format="MT940", cause=one_line(str(error), longest=120))
        ) from None
    entries: list[BankEntry] = []
    notes = []
    for statement in statements:
        facts = statement.data
        account = one_line(facts.get("account_identification"), longest=60)
        opening = facts.get("final_opening_balance") or facts.get("intermediate_opening_balance")
        closing = facts.get("final_closing_balance") or facts.get("intermediate_closing_balance")
        if not (opening and closing):
            raise Refused(Message("a statement in it lacks its opening or closing balance. It may have been cut off."))
        entries += [_entry(each.data, account) for each in statement]
        moved = sum((each.data["amount"].amount for each in statement), Decimal(0))
        notes += unbalanced(account, opening.amount.amount, moved, closing.amount.amount)
    if len(entries) != len(re.findall(r"(?m)^:61:", text)):
        raise Refused(Message("some of its entries could not be read. Ask the bank for it again."))
    return statement_grid("MT940", entries, notes)


def _entry(facts: Mapping[str, Any], account: str) -> BankEntry:
    # The day on which the bank booked it. The value date may be days later.
    booked = facts.get("guessed_entry_date") or facts["date"]
    payers_own = facts.get("customer_reference")
    return BankEntry(
        date=date(booked.year, booked.month, booked.day),
        amount=facts["amount"].amount,
        currency=facts["amount"].currency or "",
        # The reversal of a debit is money in, but no payment.
        status="reversed" if facts["status"].upper().startswith("R") else "",
        reference=one_line(facts.get("bank_reference"), longest=100),
        description=one_line(None if payers_own in NO_REFERENCE else payers_own, *map(facts.get, TEXTS)),
        payer=one_line(facts.get("applicant_name"), longest=200),
        bank=account,
    )


MT940 = Format(re.compile(r"(?ms)^:20:.*^:60[FM]:"), _grid)
