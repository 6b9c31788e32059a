"""Taking payments, from any channel."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Min

from billing.accounts.references import accounts_named, is_a_reference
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
                holding_of(each),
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
    settle_up(utility, contracts, today)


def settle_up(utility: Utility, contracts: Collection[int], today: date) -> None:
    write_offs.recover(utility, contracts, today)
    follow_up(utility, contracts, today)
    reconcile(utility, contracts)


def holding_of(payment: Payment) -> AccountId | None:
    return AccountId(payment.contract_id, payment.customer_id) if payment.contract_id and payment.customer_id else None
