"""Keeping payments in step with what the provider says of each charge.

A notification, the customer's return and the daily work all do the same: ask the provider how the charge stands now.
So it does not matter how often, how late or in what order they come.
"""

import uuid
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.urls import reverse

from billing.accounts.account import CustomerAccount
from billing.collections.arrears import follow_up
from billing.models import Checkout, Gateway, Movement, Payment
from billing.models.ledger import Account
from billing.payments import disposition, receipts
from billing.payments.incoming import Incoming
from billing.payments.online.provider import PROVIDERS, Charge, Standing
from core.access.alerts import alert
from core.models import Utility
from core.storage.database import lock
from core.values.messages import Message
from core.values.money import ZERO
from core.values.wording import in_spanish

State = Payment.State
# The daily work looks this far back, for notifications that never came.
DAYS_LOOKED_BACK = 7


@transaction.atomic
def follow(gateway: Gateway, charge_id: str, today: date) -> None:
    """Raises `Unavailable`."""
    # Asked under the lock, so that an older answer is never applied after a newer one.
    lock(f"charge {gateway.pk} {charge_id}")
    if charge := PROVIDERS[gateway.provider].charge(gateway, charge_id):
        apply(gateway, charge, today)


def follow_checkout(gateway: Gateway, checkout: Checkout, today: date) -> None:
    for each in PROVIDERS[gateway.provider].charges_of(gateway, checkout):
        follow(gateway, each.id, today)


def follow_all(utility: Utility, today: date) -> Iterator[Message]:
    if (gateway := Gateway.objects.filter(utility=utility).first()) is None:
        return
    count = 0
    for each in PROVIDERS[gateway.provider].changed_lately(gateway, DAYS_LOOKED_BACK):
        is_plain = each.standing == Standing.PAID and not each.refunded
        if each.paid_at and not (is_plain and _payments_of(gateway, each).filter(state=State.APPLIED).exists()):
            follow(gateway, each.id, today)
            count += 1
    yield Message("Online payments checked again with the provider: %(count)s.", count=count)


def _payments_of(gateway: Gateway, charge: Charge) -> QuerySet[Payment]:
    source = PROVIDERS[gateway.provider].name
    own = Payment.objects.filter(utility=gateway.utility_id, reference=charge.id, source=source, part_of=None)
    return own.exclude(reference="").exclude(state=State.WITHDRAWN)


@transaction.atomic
def apply(gateway: Gateway, charge: Charge, today: date) -> None:
    if (checkout := _checkout_of(gateway, charge)) is None:
        return
    if charge.paid_at and charge.standing in (Standing.PAID, Standing.REVERSED):
        if objection := _objection(gateway.utility, charge):
            alert(gateway.utility, objection, CustomerAccount.of(checkout).url)
            return
        payment = _payments_of(gateway, charge).first() or _receive(gateway, checkout, charge, today)
        _follow_reversals(payment, charge, today)
        checkout.payment = payment
    elif checkout.payment:
        # A card that was declined, after another that was not.
        return
    checkout.standing = charge.standing
    checkout.save()


def _checkout_of(gateway: Gateway, charge: Charge) -> Checkout | None:
    try:
        key = uuid.UUID(charge.checkout)
    except ValueError:
        return None
    return Checkout.objects.select_for_update().filter(utility=gateway.utility_id, key=key).first()


def _objection(utility: Utility, charge: Charge) -> Message | None:
    if charge.currency != utility.rules.currency:
        return Message(
            "Online payment %(id)s is in %(currency)s, and was not counted.", id=charge.id, currency=charge.currency
        )
    if not (charge.is_real or utility.is_sample):
        return Message("Online payment %(id)s was made in the provider's test mode, and was not counted.", id=charge.id)
    return None


def _receive(gateway: Gateway, checkout: Checkout, charge: Charge, today: date) -> Payment:
    assert charge.paid_at is not None
    account = CustomerAccount.of(checkout)
    incoming = Incoming(
        account.contract.code,
        # The provider's clock may be a little ahead of ours.
        min(gateway.utility.day_of(charge.paid_at), today),
        charge.amount,
        charge.id,
        charge.method,
        holding=account.holding,
        source=PROVIDERS[gateway.provider].name,
    )
    return receipts.receive_one(
        gateway.utility, incoming, channel=Payment.Channel.ONLINE, today=today, author=None
    ).payment


def _follow_reversals(payment: Payment, charge: Charge, today: date) -> None:
    reason = in_spanish(Message("Refunded or charged back at %(provider)s.", provider=payment.source))
    when: dict[str, Any] = {"day": today, "today": today, "author": None}
    refunds = Movement.objects.filter(contract=payment.contract_id, reference__startswith=f"{payment.number}/")
    given_back = refunds.aggregate(sum=Sum("amount", default=ZERO))["sum"]
    gone = payment.amount if charge.standing == Standing.REVERSED else charge.refunded
    if payment.state == State.RETURNED:
        # What staff voided stays so.
        if charge.standing == Standing.REVERSED or payment.movements.latest("pk").author_id:
            return
        disposition.restore(payment, reason=payment.source, **when)
        payment.refresh_from_db()
    if gone == payment.amount and not given_back and payment.state in (*receipts.HELD_IN, State.SPLIT):
        disposition.return_unpaid(payment, reason=reason, **when)
    elif gone > given_back and payment.state == State.APPLIED:
        _give_back(payment, gone - given_back, f"{payment.number}/{refunds.count() + 1}", reason, today)
    elif gone != given_back and payment.state != State.REFUNDED:
        text = Message(
            "%(provider)s has given back %(amount)s of receipt %(number)s, and the books say otherwise. Correct them.",
            provider=payment.source,
            amount=payment.utility.style.money(gone),
            number=payment.number,
        )
        alert(payment.utility, text, reverse("payment", args=[payment.pk]))


def _give_back(payment: Payment, amount: Decimal, reference: str, reason: str, today: date) -> None:
    """The money has gone, whether or not the account had it in credit."""
    account = CustomerAccount.of(payment)
    account.lock()
    legs = {"debit": Account.RECEIVABLE, "credit": Account.CASH}
    account.post(Movement.Kind.REFUND, today, amount, **legs, reference=reference, reason=reason)
    follow_up(account.utility, [account.contract.pk], today)
