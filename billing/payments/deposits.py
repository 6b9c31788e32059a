"""Deposits: taken within the cap, applied to debt, and given back when service ends."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, Sum

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.collections.arrears import follow_up
from billing.collections.debtors import debtors
from billing.models import Document, Hold, Movement, Notice, Payment
from billing.models.documents import Kind
from billing.models.ledger import Account
from billing.payments import receipts
from core.calendars import BusinessDays
from core.models import User, Utility
from core.regimes import OFFICES
from core.values.messages import Message, Refused
from core.values.money import ZERO, rounded
from core.values.periods import DAY, add_months
from customers.models import Contract, Customer, ServiceRequest
from customers.requests.workflow import open_request, still_open

RETURN = "deposit_return"
DAYS_A_MONTH = Fraction(365, 12)


def cap_of(account: CustomerAccount, day: date) -> Decimal:
    """The regime's, or the parameter `deposit_cap` if that is less. Raises `Refused` if there is neither."""
    tariff = account.tariff(day)
    caps = []
    parameters = account.pliego(day).parameters
    if stated := parameters.at("deposit_cap", tariff, day) or parameters.at("deposit_cap", "", day):
        caps.append(stated.value)
    if account.rules.deposit_months and (mean := _mean_monthly_bill(account.utility, tariff, day)):
        caps.append(account.rules.deposit_months * mean)
    if not caps:
        raise Refused(
            Message("The cap on deposits for %(tariff)s is not known. Enter the parameter deposit_cap.", tariff=tariff)
        )
    return rounded(min(caps))


def _mean_monthly_bill(utility: Utility, tariff: str, day: date) -> Decimal | None:
    """Over the last year's invoices on that tariff, as corrected, less those that carry anything but the supply."""
    cancelled = Document.objects.filter(contract=OuterRef("contract"), corrects=OuterRef("pk"), is_cancellation=True)
    invoices = Document.objects.filter(
        ~Exists(cancelled),
        utility=utility,
        kind=Kind.INVOICE,
        tariff=tariff,
        issue_date__range=(add_months(day, -12), day),
    ).filter(carriages=None, statement__interest=str(ZERO))
    found = invoices.aggregate(billed=Sum("total"), days=Sum(F("last_date") - F("start_date") + DAY))
    if not found["days"]:
        return None
    notes = Document.objects.filter(utility=utility, corrects__in=invoices, statement__isnull=True)
    billed = found["billed"] + notes.aggregate(total=Sum("total", default=ZERO))["total"]
    return rounded(Fraction(billed) / found["days"].days * DAYS_A_MONTH)


@transaction.atomic
def take(account: CustomerAccount, incoming: receipts.Incoming, *, today: date, author: User | None) -> Payment:
    receipts.wait_for_turn(account.utility)
    account.lock()
    if not account.is_current or (account.contract.end_date or date.max) < incoming.date:
        raise Refused(Message("This account is no longer in service."))
    incoming = replace(incoming, holding=account.holding, is_deposit=True)
    received = receipts.receive_one(
        account.utility, incoming, channel=Payment.Channel.COUNTER, today=today, author=author
    )
    if received.is_new and account.position(date.max - DAY).deposit > (cap := cap_of(account, incoming.date)):
        raise Refused(Message("The deposits on this account may not exceed %(cap)s in all.", cap=account.money(cap)))
    return received.payment


@transaction.atomic
def apply_to_debt(account: CustomerAccount, *, day: date, today: date, author: User | None) -> Decimal:
    """Applies as much as is overdue."""
    position = account.position_to_move(day)
    if not (amount := min(position.deposit, total_of(position.overdue(day)))):
        raise Refused(Message("There is no deposit, or nothing is overdue."))
    _require_notice(account, day)
    _apply(account, amount, day, author)
    follow_up(account.utility, [account.contract.pk], today)
    return amount


def _require_notice(account: CustomerAccount, day: date) -> None:
    if account.rules.deposit_notice:
        days, clause = account.rules.deposit_notice
        debtor = debtors(account.utility, [account.contract.pk], day)[account.holding]
        delivered = [
            each.delivered_date for kind in Notice.Kind for each in debtor.live_notices(kind) if each.delivered_date
        ]
        if not delivered or day < BusinessDays(utility=account.utility, purpose=OFFICES).after(min(delivered), days):
            raise Refused(
                Message(
                    "%(clause)s requires a notice of this debt, delivered %(days)s business days before.",
                    clause=clause,
                    days=days,
                )
            )


@transaction.atomic
def give_back(account: CustomerAccount, *, reference: str, day: date, author: User | None) -> list[Message]:
    """Settles the debt from it first: all of it once service has ended, else what is overdue."""
    position = account.position_to_move(day)
    if not position.deposit:
        raise Refused(Message("This account has no deposit."))
    if account.is_current and Hold.objects.filter(contract=account.contract, stage="bill", closed_by=None).exists():
        raise Refused(Message("A bill of this contract is held. Issue it before giving the deposit back."))
    has_ended = not account.is_current or (account.contract.end_date or date.max) < day
    applied = min(position.deposit, total_of(position.items if has_ended else position.overdue(day)))
    done = []
    if applied:
        if not has_ended:
            _require_notice(account, day)
        _apply(account, applied, day, author)
        done.append(Message("Applied to debt: %(amount)s.", amount=account.money(applied)))
    if left := position.deposit - applied:
        if not reference:
            raise Refused(
                Message("Give the reference of the cheque or transfer, for %(amount)s.", amount=account.money(left))
            )
        legs = {"debit": Account.DEPOSITS, "credit": Account.CASH}
        account.post(Movement.Kind.DEPOSIT_RETURNED, day, left, **legs, reference=reference, author=author)
        done.append(Message("Given back: %(amount)s.", amount=account.money(left)))
    follow_up(account.utility, [account.contract.pk], day)
    return done


def _apply(account: CustomerAccount, amount: Decimal, day: date, author: User | None) -> None:
    legs = {"debit": Account.DEPOSITS, "credit": Account.RECEIVABLE}
    account.post(Movement.Kind.DEPOSIT_APPLIED, day, amount, **legs, author=author)


def open_returns(utility: Utility, today: date, **only: object) -> Iterator[Message]:
    """Puts on the board each deposit still held after its service ended. The deadline counts from that end."""
    ended = Movement.objects.filter(
        Q(debit=Account.DEPOSITS) | Q(credit=Account.DEPOSITS),
        Q(contract__end_date__lt=today) | ~Q(contract__customer=F("customer")),
        utility=utility,
        **only,
    )
    taken = Sum("amount", filter=Q(credit=Account.DEPOSITS), default=ZERO)
    used = Sum("amount", filter=Q(debit=Account.DEPOSITS), default=ZERO)
    held = ended.values_list("contract", "customer").annotate(held=taken - used).filter(held__gt=0)
    for contract_id, customer_id, amount in held:
        if still_open(contract=contract_id, type=RETURN).exists():
            continue
        contract = Contract.objects.get(pk=contract_id)
        opened = open_request(
            utility=utility,
            type_code=RETURN,
            contract=contract,
            customer_id=customer_id,
            channel=ServiceRequest.Channel.INTERNAL,
            description=f"{Customer.objects.get(pk=customer_id)} · {utility.style.money(amount)}",
            received=min(contract.end_date + DAY, today) if contract.end_date else today,
            author=None,
        )
        yield Message("%(number)s is open for the return of the deposit.", number=str(opened))
