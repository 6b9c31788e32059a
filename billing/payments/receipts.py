"""Taking payments, from any channel, and what may become of one afterwards."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Min

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.references import accounts_named, is_a_reference
from billing.accounts.transactions import written_off
from billing.collections.arrears import follow_up
from billing.documents.numbering import open_series, take_numbers
from billing.fiscal.payments import reconcile
from billing.ledger.posting import movement, post
from billing.models import Movement, Payment
from billing.models.documents import RECEIPT
from billing.models.ledger import Account
from billing.payments import write_offs
from billing.payments.incoming import Incoming
from billing.payments.payees import Payees
from billing.payments.repeats import Counted
from billing.values.account_id import AccountId
from billing.values.account_rules import RETURNED_CHEQUE
from core.models import Batch, User, Utility
from core.storage.database import copy_rows, lock, reserve_ids
from core.values.messages import Message, Refused
from core.values.money import ZERO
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
class Received:
    payment: Payment
    is_new: bool
    # The reference was counted before, for another payment.
    clashes: bool = False

    @property
    def was_voided(self) -> bool:
        return not (self.is_new or self.clashes) and self.payment.state == State.RETURNED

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


def voided(payment: Payment) -> Message:
    return Message(
        "The payment of %(amount)s on %(day)s was voided or returned, and does not count. If the money did come, "
        "restore receipt %(number)s from its page.",
        amount=payment.utility.style.money(payment.amount),
        day=payment.date,
        number=payment.number,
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
    """Each counts once: see `repeats`. One that names no account waits in the queue."""
    wait_for_turn(utility)
    counted = Counted(utility, incoming)
    accounts = accounts_named(utility, {each.named for each in incoming})
    payees = Payees(utility, {account.contract for account in accounts.values()})
    results = []
    for each, contract_start in zip(incoming, starts_of(utility, incoming, accounts, today), strict=True):
        account = each.holding or accounts.get(each.named)
        named_contract = account.contract if account else None
        if earlier := counted.repeated_by(each, named_contract):
            results.append(Received(earlier, is_new=False))
            continue
        if earlier := counted.clashing_with(each, named_contract):
            results.append(Received(earlier, is_new=False, clashes=True))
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
            source=each.source,
            description=each.description,
            position=each.position,
            till=each.till,
            channel=channel,
            batch=batch,
            author=author,
            state=_first_state(each, account),
            contract_id=contract_id,
            customer_id=customer_id,
        )
        # The same payment may come again further down the list.
        counted.add(payment)
        results.append(Received(payment, is_new=True))
    if fresh := [each.payment for each in results if each.is_new]:
        _store(utility, fresh, today)
    return results


def _first_state(incoming: Incoming, account: AccountId | None) -> str:
    if incoming.is_deposit:
        return State.DEPOSIT
    return State.APPLIED if account else State.UNMATCHED


def receive_one(utility: Utility, incoming: Incoming, *, channel: str, today: date, author: User | None) -> Received:
    (received,) = receive(utility, [incoming], channel=channel, today=today, author=author)
    if received.clashes:
        raise Refused(received.clash(utility))
    if received.was_voided:
        raise Refused(voided(received.payment))
    return received


def number_and_write(utility: Utility, fresh: Sequence[Payment]) -> None:
    """The caller has waited for its turn, and posts their movements."""
    open_series(utility)
    numbers = take_numbers(utility, {RECEIPT: len(fresh)})[RECEIPT]
    for payment, pk in zip(fresh, reserve_ids(Payment, len(fresh)), strict=True):
        payment.pk = pk
        payment.sequence, payment.number = next(numbers)
    copy_rows(Payment, FIELDS, ([getattr(each, name) for name in FIELDS] for each in fresh))


def _store(utility: Utility, fresh: Sequence[Payment], today: date) -> None:
    contracts = {each.contract_id for each in fresh if each.contract_id}
    lock_contracts(contracts)
    number_and_write(utility, fresh)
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
    _settle_up(utility, contracts, today)


def _settle_up(utility: Utility, contracts: Collection[int], today: date) -> None:
    write_offs.recover(utility, contracts, today)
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
    _settle_up(payment.utility, [holding.contract] if holding else [], today)
