"""Writing bad debt off, and recovering it. The debt leaves the books, and is not forgiven."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.accounts.transactions import written_off
from billing.collections.arrears import follow_up
from billing.ledger.posting import movement, post
from billing.models import Movement, Payment
from billing.models.ledger import Account
from core.models import User, Utility
from core.values.messages import Message, Refused
from core.values.money import ZERO
from customers.selection import in_parts, lock_contracts

Kind = Movement.Kind
OFF = {"debit": Account.BAD_DEBT, "credit": Account.RECEIVABLE}
BACK = {"debit": Account.RECEIVABLE, "credit": Account.BAD_DEBT}


@transaction.atomic
def write_off(
    account: CustomerAccount, amount: Decimal, *, reason: str, day: date, today: date, author: User | None
) -> Movement:
    """The oldest debt goes first."""
    if amount > (owed := max(account.position_to_move(day).balance, ZERO)):
        raise Refused(Message("The account owes only %(amount)s.", amount=account.money(owed)))
    made = account.post(Kind.WRITE_OFF, day, amount, **OFF, reason=reason, author=author)
    follow_up(account.utility, [account.contract.pk], today)
    return made


@transaction.atomic
def reinstate(
    account: CustomerAccount, amount: Decimal, *, reason: str, day: date, today: date, author: User | None
) -> Movement:
    """It is owed again, and falls due that day."""
    account.position_to_move(day)
    if amount > (left := written_off(account.entries)):
        raise Refused(Message("Only %(amount)s is written off.", amount=account.money(left)))
    made = account.post(Kind.RECOVERY, day, amount, **BACK, reason=reason, author=author)
    follow_up(account.utility, [account.contract.pk], today)
    return made


def recover(utility: Utility, contracts: Collection[int], today: date) -> Decimal:
    """Credit on an account goes to what was written off. The contracts must be locked. Returns how much."""
    affected = Movement.objects.filter(utility=utility, kind=Kind.WRITE_OFF, contract__any=contracts)
    ids = set(affected.values_list("contract", flat=True)) if contracts else set()
    recoveries = []
    for holding, entries in (histories(utility, ids) if ids else {}).items():
        known = [each for each in entries if each.day <= today]
        day = max((each.day for each in known), default=today)
        if (amount := min(position_on(known, day).credit, written_off(entries))) > 0:
            # Its reason is the receipt that brought it about, if one did.
            last = max(known, key=lambda each: (each.change < 0 and each.kind != Kind.WRITE_OFF, each.day, each.id))
            recoveries.append(movement(utility, holding, Kind.RECOVERY, day, amount, **BACK, reason=last.label))
    if recoveries:
        post(recoveries)
    return sum((each.amount for each in recoveries), ZERO)


def undo_recoveries(payment: Payment, day: date) -> None:
    """As the payment leaves its account, what it recovered is written off again."""
    own = Movement.objects.filter(contract=payment.contract_id, customer=payment.customer_id)
    undone = own.filter(undoes__isnull=False).values("undoes")
    for each in own.filter(kind=Kind.RECOVERY, reason=payment.number, author=None).exclude(pk__in=undone):
        CustomerAccount.of(payment).post(Kind.WRITE_OFF, max(day, each.date), each.amount, **OFF, undoes=each)


def recover_all(utility: Utility, today: date) -> Iterator[Message]:
    """For credit that came by a note, and not by a payment."""
    affected = Movement.objects.filter(utility=utility, kind=Kind.WRITE_OFF).values_list("contract", flat=True)
    recovered = ZERO
    for ids in in_parts(sorted(set(affected))):
        with transaction.atomic():
            lock_contracts(ids)
            recovered += recover(utility, ids, today)
    if recovered:
        yield Message("Written-off debt recovered: %(amount)s.", amount=utility.style.money(recovered))
