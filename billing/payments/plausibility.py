"""Payments so large that they are more likely a slip."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max

from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.models import Document, Payment
from billing.values.account_id import AccountId
from core.models import Utility
from core.values.messages import Message
from core.values.periods import DAY

# How many of its largest bills an account may pay in advance with no question.
BILLS_AHEAD = 5
# Those that stand for an account with no bill yet, or for a payment that names none.
LATEST_INVOICES = 1000


def doubts_of(utility: Utility, payments: Sequence[Payment]) -> dict[int, Message]:
    """By id, of payments that have just been recorded."""
    documents = Document.objects.filter(utility=utility, total__gt=0)
    own = documents.filter(contract__any={each.contract_id for each in payments if each.contract_id})
    largest = dict(own.order_by().values_list("contract").annotate(Max("total")))
    usual = None
    if any(each.contract_id not in largest for each in payments):
        usual = max(documents.order_by("-pk").values_list("total", flat=True)[:LATEST_INVOICES], default=None)
    large = [
        (each, bill)
        for each in payments
        if (bill := largest.get(each.contract_id or 0, usual)) and each.amount > BILLS_AHEAD * bill
    ]
    accounts = histories(utility, {each.contract_id for each, _ in large if each.contract_id}) if large else {}
    doubts = {}
    for payment, bill in large:
        entries = accounts.get(AccountId(payment.contract_id or 0, payment.customer_id or 0))
        surplus = position_on(entries, date.max - DAY).credit if entries else payment.amount
        if surplus > BILLS_AHEAD * bill and payment.state != Payment.State.DEPOSIT:
            doubts[payment.pk] = Message(
                "%(amount)s is far more than is owed. The largest bill to compare it with is %(bill)s.",
                amount=utility.style.money(payment.amount),
                bill=utility.style.money(bill),
            )
    return doubts
