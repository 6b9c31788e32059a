"""What may become of a payment once it is taken: it is matched, split, returned or refunded."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.references import accounts_named
from billing.accounts.transactions import written_off
from billing.ledger.posting import movement, post
from billing.models import Movement, Payment
from billing.models.ledger import Account
from billing.payments import write_offs
from billing.payments.receipts import (
    FIELDS,
    HELD_IN,
    Kind,
    State,
    holding_of,
    number_and_write,
    settle_up,
    wait_for_turn,
)
from billing.values.account_rules import RETURNED_CHEQUE
from core.models import User
from core.values.messages import Message, Refused
from core.values.money import ZERO
from customers.selection import lock_contracts


@transaction.atomic
def match(payment: Payment, named: str, *, day: date, today: date, author: User | None) -> None:
    """It counts from the day on which it was paid."""
    payment = _take(payment, day, State.UNMATCHED)
    if (holding := accounts_named(payment.utility, [named]).get(named)) is None:
        raise Refused(Message("«%(text)s» is neither a contract nor a payment reference.", text=named))
    lock_contracts([holding.contract])
    payment.contract_id, payment.customer_id = holding
    _move(payment, Kind.MATCH, State.APPLIED, day, today, author=author)


@transaction.atomic
def unmatch(payment: Payment, *, reason: str, day: date, today: date, author: User | None) -> None:
    """Takes it off the wrong account, back to the queue."""
    payment = _take(payment, day, State.APPLIED)
    _move(payment, Kind.UNMATCH, State.UNMATCHED, day, today, reason=reason, author=author)


@transaction.atomic
def return_unpaid(payment: Payment, *, reason: str, day: date, today: date, author: User | None) -> None:
    """The bank did not honour it, or it was recorded by mistake. The debt stands as if it had never been paid."""
    payment = _take(payment, day, *HELD_IN, State.SPLIT)
    if payment.state == State.SPLIT:
        for part in payment.parts.filter(state__in=(*HELD_IN, State.SPLIT)):
            return_unpaid(part, reason=reason, day=day, today=today, author=author)
        return
    if payment.state == State.DEPOSIT and CustomerAccount.of(payment).position_to_move(day).deposit < payment.amount:
        raise Refused(Message("This deposit has already been applied or given back."))
    _move(payment, Kind.RETURN, State.RETURNED, day, today, reason=reason, author=author)


@transaction.atomic
def withdraw(payment: Payment, *, reason: str, today: date, author: User | None) -> None:
    """With the file that brought it. Its reference is free again, for the right file."""
    payment = _take(payment, today, State.APPLIED, State.UNMATCHED, State.SPLIT)
    if payment.state == State.SPLIT:
        # Its money is in its parts, which came with the same file.
        Payment.objects.filter(pk=payment.pk).update(state=State.WITHDRAWN)
        return
    _move(payment, Kind.RETURN, State.WITHDRAWN, today, today, reason=reason, author=author)


@transaction.atomic
def set_aside(payment: Payment, *, reason: str, day: date, today: date, author: User | None) -> None:
    """A credit at the bank that no customer paid: interest, or the utility's own takings."""
    payment = _take(payment, day, State.UNMATCHED)
    _move(payment, Kind.SET_ASIDE, State.SET_ASIDE, day, today, reason=reason, author=author)


def was_on_an_account(payment: Payment) -> bool:
    """It, or the sum that it was split from."""
    was_applied = payment.movements.exclude(contract=None).exists()
    return was_applied or bool(payment.part_of and was_on_an_account(payment.part_of))


@transaction.atomic
def restore(payment: Payment, *, reason: str, day: date, today: date, author: User | None) -> None:
    """Back to where it was, counting from the day on which it was paid."""
    payment = _take(payment, day, State.RETURNED, State.SET_ASIDE)
    was_in = payment.movements.latest("pk").debit
    state = next(state for state, account in HELD_IN.items() if account == was_in)
    _move(payment, Kind.RESTORE, state, day, today, reason=reason, author=author)


@transaction.atomic
def split(payment: Payment, amounts: Sequence[Decimal], *, day: date, author: User | None) -> list[Payment]:
    """Into payments of their own, each with its receipt, which wait to be matched. What is left is one more."""
    wait_for_turn(payment.utility)
    payment = _take(payment, day, State.UNMATCHED)
    if (left := payment.amount - sum(amounts)) < 0:
        excess = payment.utility.style.money(-left)
        raise Refused(Message("The parts add up to %(amount)s more than the payment.", amount=excess))
    shared = {name: getattr(payment, name) for name in FIELDS} | {"id": None, "part_of_id": payment.pk, "till_id": None}
    parts = [Payment(**shared | {"amount": amount}) for amount in (*amounts, left) if amount]
    number_and_write(payment.utility, parts)
    # The money stays among the unmatched, so these post nothing.
    post(
        [
            movement(payment.utility, None, Kind.SPLIT, day, each.amount, payment=each, author=author)
            for each in (payment, *parts)
        ]
    )
    Payment.objects.filter(pk=payment.pk).update(state=State.SPLIT)
    return parts


@transaction.atomic
def return_cheque(payment: Payment, *, reason: str, day: date, today: date, author: User | None) -> None:
    """As `return_unpaid`, with the regime's charge if it has one."""
    return_unpaid(payment, reason=reason, day=day, today=today, author=author)
    payment.refresh_from_db()
    if payment.contract_id:
        one_offs.charge_fee(CustomerAccount.of(payment), RETURNED_CHEQUE, day=day, reason=payment.number, author=author)


@transaction.atomic
def send_back(payment: Payment, *, reference: str, reason: str, day: date, today: date, author: User | None) -> None:
    """Refunds a payment that belongs to no account."""
    payment = _take(payment, day, State.UNMATCHED)
    _move(payment, Kind.REFUND, State.REFUNDED, day, today, reference=reference, reason=reason, author=author)


@transaction.atomic
def refund(
    account: CustomerAccount, amount: Decimal, *, reference: str, reason: str, day: date, author: User | None
) -> Movement:
    # Credit goes first to what was written off.
    if amount > (credit := max(account.position_to_move(day).credit - written_off(account.entries), ZERO)):
        raise Refused(Message("The account has only %(amount)s in credit.", amount=account.money(credit)))
    legs = {"debit": Account.RECEIVABLE, "credit": Account.CASH}
    return account.post(Kind.REFUND, day, amount, **legs, reference=reference, reason=reason, author=author)


def undo_set_off(payment: Payment, *, reason: str, day: date, author: User | None) -> None:
    """Only with its settlement. See `billing.payments.offsets`."""
    lock_contracts([payment.contract_id] if payment.contract_id else [])
    _move(payment, Kind.RETURN, State.RETURNED, day, day, reason=reason, author=author)


def _take(payment: Payment, day: date, *states: str) -> Payment:
    payment = Payment.objects.select_for_update(no_key=True).get(pk=payment.pk)
    if payment.channel == Payment.Channel.OFFSET:
        raise Refused(Message("%(number)s is a set-off. Take back its settlement instead.", number=payment.number))
    if payment.state not in states:
        raise Refused(Message("That cannot be done to %(number)s as it now stands.", number=payment.number))
    if day < (last := payment.movements.latest("pk").date):
        raise Refused(Message("The payment last moved on %(day)s. Use that date or a later one.", day=last))
    lock_contracts([payment.contract_id] if payment.contract_id else [])
    return payment


def _move(payment: Payment, kind: str, state: str, day: date, today: date, **more: object) -> None:
    holding = holding_of(payment)
    undone = payment.movements.latest("pk") if payment.state in (State.APPLIED, State.DEPOSIT) else None
    if payment.state == State.APPLIED:
        write_offs.undo_recoveries(payment, day)
    legs = {"debit": HELD_IN.get(payment.state, Account.CASH), "credit": HELD_IN.get(state, Account.CASH)}
    post(
        [movement(payment.utility, holding, kind, day, payment.amount, **legs, payment=payment, undoes=undone, **more)]
    )
    payment.state = state
    if state == State.UNMATCHED:
        payment.contract = payment.customer = None
    payment.save(update_fields=["state", "contract", "customer"])
    settle_up(payment.utility, [holding.contract] if holding else [], today)
