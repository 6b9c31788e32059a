"""Paying a third party's own bill out of what is held for it. No money moves: its two cash entries cancel."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.accounts import third_parties
from billing.accounts.account import CustomerAccount
from billing.models import Movement, Payment
from billing.payments import disposition, receipts
from core.models import User
from core.values.messages import Message
from core.values.wording import in_spanish

PREFIX = "COMP"


@transaction.atomic
def set_off(account: CustomerAccount, payee: str, amount: Decimal, *, day: date, author: User | None) -> Movement:
    """The payment and the settlement share their reference."""
    utility = account.utility
    third_parties.wait_for_turn(utility)
    reference = f"{PREFIX}-{Payment.objects.filter(utility=utility, channel=Payment.Channel.OFFSET).count() + 1:06}"
    incoming = receipts.Incoming(account.contract.code, day, amount, reference, payer=payee, holding=account.holding)
    receipts.receive_one(utility, incoming, channel=Payment.Channel.OFFSET, today=utility.today(), author=author)
    reason = in_spanish(Message("Set off against the bills of %(contract)s.", contract=account.contract.code))
    return third_parties.settle(utility, payee, amount, day=day, reference=reference, reason=reason, author=author)


@transaction.atomic
def take_back(settlement: Movement, *, reason: str, author: User | None) -> Movement:
    """Any settlement. One that was a set-off takes its payment with it."""
    utility = settlement.utility
    undoing = third_parties.take_back(settlement, reason=reason, author=author)
    for payment in Payment.objects.filter(
        utility=utility, channel=Payment.Channel.OFFSET, reference=settlement.reference
    ):
        disposition.undo_set_off(payment, reason=reason, day=undoing.date, author=author)
    return undoing
