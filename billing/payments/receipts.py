"""Taking payments, from any channel, and what may become of one afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Min, QuerySet

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.references import accounts_named, is_a_reference
from billing.collections.arrears import follow_up
from billing.documents.numbering import open_series, take_numbers
from billing.fiscal.payments import reconcile
from billing.ledger.posting import movement, post
from billing.models import Movement, Payment
from billing.models.documents import RECEIPT
from billing.models.ledger import Account
from billing.payments.payees import Payees
from billing.values.account_id import AccountId
from billing.values.account_rules import RETURNED_CHEQUE
from core.models import Batch, User, Utility
from core.storage.database import copy_rows, lock, reserve_ids
from core.values.messages import Message, Refused
from core.values.periods import add_months, refuse_future
from customers.models import Contract
from customers.selection import lock_contracts

State = Payment.State
Kind = Movement.Kind
# Where a payment's money is.
HELD_IN: dict[str, str] = {
    State.APPLIED: Account.RECEIVABLE,
    State.UNMATCHED: Account.UNMATCHED,
    State.DEPOSIT: Account.DEPOSITS,
}
FIELDS = [field.attname for field in Payment._meta.concrete_fields]
# For contracts whose start is unknown, and written as some very early day.
EARLIEST = date(2000, 1, 1)


@dataclass(frozen=True, slots=True)
class Incoming:
    # A contract's code or a payment reference.
    named: str
    date: date
    amount: Decimal
    reference: str
    method: str = Payment.Method.TRANSFER
    payer: str = ""
    # Where the account is already known.
    holding: AccountId | None = None
    is_deposit: bool = False


@dataclass(frozen=True, slots=True)
class Received:
    payment: Payment
    is_new: bool
    # The reference was counted before, for another payment.
    clashes: bool = False

    def clash(self, utility: Utility) -> Message:
        earlier = self.payment
        return Message(
            "The reference %(reference)s was already counted: %(amount)s on %(day)s for «%(named)s», "
            "receipt %(number)s. Each payment needs a reference of its own.",
            reference=earlier.reference,
            amount=utility.style.money(earlier.amount),
            day=earlier.date,
            named=earlier.named,
            number=earlier.number,
        )


def refuse_too_old(day: date, start: date) -> date:
    """Money may come before service starts, but not by over a year."""
    if day < (first := max(add_months(start, -12), EARLIEST)):
        raise Refused(Message("%(day)s is too long ago. The earliest date here is %(first)s.", day=day, first=first))
    return day


def starts_of(
    utility: Utility, incoming: Sequence[Incoming], holdings: Mapping[str, AccountId], today: date
) -> list[date]:
    """When each payment's contract started; for one that names none, the utility's first. Never after today."""
    found = [each.holding or holdings.get(each.named) for each in incoming]
    contracts = Contract.objects.filter(utility=utility)
    starts = dict(contracts.filter(id__any={each.contract for each in found if each}).values_list("pk", "start_date"))
    first = today if all(found) else contracts.aggregate(first=Min("start_date", default=EARLIEST))["first"]
    return [min(starts[each.contract] if each else first, today) for each in found]


def wait_for_turn(utility: Utility) -> None:
    """Receipts are numbered with no gap, so a utility takes its payments one transaction at a time."""
    lock(f"payments {utility.pk}")


@transaction.atomic
def receive(
    utility: Utility,
    incoming: Sequence[Incoming],
    *,
    channel: str,
    today: date,
    author: User | None = None,
    batch: Batch | None = None,
) -> list[Received]:
    """Each reference counts once. A payment that names no account waits in the queue."""
    wait_for_turn(utility)
    same_reference = _counted().filter(utility=utility, reference__among={each.reference for each in incoming})
    by_reference = {payment.reference: payment for payment in same_reference}
    accounts = accounts_named(utility, {each.named for each in incoming})
    by_likeness = _alike(incoming, accounts)
    payees = Payees(utility, {account.contract for account in accounts.values()})
    results = []
    for each, contract_start in zip(incoming, starts_of(utility, incoming, accounts, today), strict=True):
        account = each.holding or accounts.get(each.named)
        likeness = _likeness(account and account.contract, each)
        if earlier := by_reference.get(each.reference) or by_likeness.get(likeness):
            results.append(Received(earlier, is_new=False, clashes=not _is_a_repeat(each, account, earlier)))
            continue
        refuse_future(each.date, today)
        refuse_too_old(each.date, contract_start)
        if account and not each.holding and not is_a_reference(each.named):
            account = payees.of(account, each.amount)
        contract_id, customer_id = account or (None, None)
        payment = Payment(
            utility=utility,
            date=each.date,
            amount=each.amount,
            reference=each.reference,
            method=each.method,
            named=each.named,
            payer=each.payer,
            channel=channel,
            batch=batch,
            author=author,
            state=_first_state(each, account),
            contract_id=contract_id,
            customer_id=customer_id,
        )
        # The same payment may come again further down the list.
        by_reference[each.reference] = payment
        by_likeness[likeness] = payment
        results.append(Received(payment, is_new=True))
    if fresh := [each.payment for each in results if each.is_new]:
        _store(utility, fresh, today)
    return results


def _is_a_repeat(incoming: Incoming, account: AccountId | None, earlier: Payment) -> bool:
    """Else it is another payment under the same reference."""
    is_same_contract = account is not None and account.contract == earlier.contract_id
    is_same_payee = earlier.named == incoming.named or is_same_contract
    return is_same_payee and earlier.date == incoming.date and earlier.amount == incoming.amount


def _first_state(incoming: Incoming, account: AccountId | None) -> str:
    if incoming.is_deposit:
        return State.DEPOSIT
    return State.APPLIED if account else State.UNMATCHED


def _counted() -> QuerySet[Payment]:
    return Payment.objects.exclude(state=State.WITHDRAWN)


def _likeness(contract: int | None, payment: Incoming | Payment) -> tuple[object, ...]:
    """A spreadsheet may drop a reference's leading zeros, or a clerk change its case."""
    return contract or payment.named, payment.date, payment.amount, payment.reference.casefold().lstrip("0")


def _alike(incoming: Sequence[Incoming], holdings: Mapping[str, AccountId]) -> dict[tuple[object, ...], Payment]:
    contracts = {holding.contract for each in incoming if (holding := each.holding or holdings.get(each.named))}
    near = _counted().filter(contract__any=contracts, date__in={each.date for each in incoming})
    return {_likeness(payment.contract_id, payment): payment for payment in near}


def receive_one(utility: Utility, incoming: Incoming, *, channel: str, today: date, author: User | None) -> Received:
    (received,) = receive(utility, [incoming], channel=channel, today=today, author=author)
    if received.clashes:
        raise Refused(received.clash(utility))
    return received


def _store(utility: Utility, fresh: Sequence[Payment], today: date) -> None:
    contracts = {each.contract_id for each in fresh if each.contract_id}
    lock_contracts(contracts)
    open_series(utility)
    numbers = take_numbers(utility, {RECEIPT: len(fresh)})[RECEIPT]
    for payment, pk in zip(fresh, reserve_ids(Payment, len(fresh)), strict=True):
        payment.pk = pk
        payment.sequence, payment.number = next(numbers)
    copy_rows(Payment, FIELDS, ([getattr(each, name) for name in FIELDS] for each in fresh))
    post(
        [
            movement(
                utility,
                _holding(each),
                Kind.DEPOSIT if each.state == State.DEPOSIT else Kind.PAYMENT,
                each.date,
                each.amount,
                debit=Account.CASH,
                credit=HELD_IN[each.state],
                payment=each,
                author_id=each.author_id,
            )
            for each in fresh
        ]
    )
    follow_up(utility, contracts, today)
    reconcile(utility, contracts)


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
    payment = _take(payment, day, *HELD_IN)
    if payment.state == State.DEPOSIT and CustomerAccount.of(payment).position_to_move(day).deposit < payment.amount:
        raise Refused(Message("This deposit has already been applied or given back."))
    _move(payment, Kind.RETURN, State.RETURNED, day, today, reason=reason, author=author)


@transaction.atomic
def withdraw(payment: Payment, *, reason: str, today: date, author: User | None) -> None:
    """With the file that brought it. Its reference is free again, for the right file."""
    payment = _take(payment, today, State.APPLIED, State.UNMATCHED)
    _move(payment, Kind.RETURN, State.WITHDRAWN, today, today, reason=reason, author=author)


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
    if amount > (credit := account.position_to_move(day).credit):
        raise Refused(Message("The account has only %(amount)s in credit.", amount=account.money(credit)))
    legs = {"debit": Account.RECEIVABLE, "credit": Account.CASH}
    return account.post(Kind.REFUND, day, amount, **legs, reference=reference, reason=reason, author=author)


def undo_set_off(payment: Payment, *, reason: str, day: date, author: User | None) -> None:
    """Only with its settlement. See `billing.payments.offsets`."""
    lock_contracts([payment.contract_id] if payment.contract_id else [])
    _move(payment, Kind.RETURN, State.RETURNED, day, day, reason=reason, author=author)


def _holding(payment: Payment) -> AccountId | None:
    return AccountId(payment.contract_id, payment.customer_id) if payment.contract_id and payment.customer_id else None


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
    holding = _holding(payment)
    undone = payment.movements.latest("pk") if payment.state != State.UNMATCHED else None
    legs = {"debit": HELD_IN[payment.state], "credit": HELD_IN.get(state, Account.CASH)}
    post(
        [movement(payment.utility, holding, kind, day, payment.amount, **legs, payment=payment, undoes=undone, **more)]
    )
    payment.state = state
    if state == State.UNMATCHED:
        payment.contract = payment.customer = None
    payment.save(update_fields=["state", "contract", "customer"])
    contracts = [holding.contract] if holding else []
    follow_up(payment.utility, contracts, today)
    reconcile(payment.utility, contracts)
