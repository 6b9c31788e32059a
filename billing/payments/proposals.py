"""The second person on refunds, voids, write-offs and plans. Whatever staff ask for comes through `propose`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, Sum
from django.urls import reverse

from billing.accounts.account import CustomerAccount
from billing.models import Payment, Proposal
from billing.payments import deposits, disposition, plans, write_offs
from core.access.second_person import flag_if_appointed, may_second
from core.imports.revisions import latest_revision
from core.models import User, Utility
from core.storage.database import lock
from core.values.messages import Message, Refused, pack, unpack
from core.values.money import ZERO
from tariffs import books

Status = Proposal.Status
# What one person has done alone on an account in this time counts together, so that splitting a sum gains nothing.
ADDS_UP_FOR = timedelta(days=30)
PLAN = "plan"


@dataclass(frozen=True)
class Deed:
    title: Message
    # Takes the proposal, its arguments, and the `day`, `today` and `author`. It may return what it did.
    carry_out: Callable[[Proposal, dict[str, Any], dict[str, Any]], Any]


def _on_the_payment(function: Callable[..., None]) -> Callable[[Proposal, dict[str, Any], dict[str, Any]], None]:
    return lambda proposal, stated, when: function(proposal.payment, **stated, **when)


def _refund(proposal: Proposal, stated: dict[str, Any], when: dict[str, Any]) -> None:
    disposition.refund(CustomerAccount.of(proposal), proposal.amount, **stated, day=when["day"], author=when["author"])


def _give_deposit_back(proposal: Proposal, stated: dict[str, Any], when: dict[str, Any]) -> Sequence[Message]:
    return deposits.give_back(CustomerAccount.of(proposal), **stated, day=when["day"], author=when["author"])


def _write_off(proposal: Proposal, stated: dict[str, Any], when: dict[str, Any]) -> None:
    write_offs.write_off(CustomerAccount.of(proposal), proposal.amount, **stated, **when)


def _agree_plan(proposal: Proposal, stated: dict[str, Any], when: dict[str, Any]) -> None:
    account = CustomerAccount.of(proposal)
    # The down payment may have been made while the plan waited.
    paid_since = max(proposal.amount - account.position(when["day"]).balance, ZERO)
    stated["down_payment"] = max(stated["down_payment"] - paid_since, ZERO)
    plans.agree(account, **stated, **when)


DEEDS = {
    "refund": Deed(Message("Refund credit"), _refund),
    "send-back": Deed(Message("Refund to the payer"), _on_the_payment(disposition.send_back)),
    "deposit-return": Deed(Message("Return of the deposit"), _give_deposit_back),
    "void": Deed(Message("Void, with no charge"), _on_the_payment(disposition.return_unpaid)),
    "set-aside": Deed(Message("Not a customer's payment"), _on_the_payment(disposition.set_aside)),
    "return": Deed(Message("Record a returned cheque"), _on_the_payment(disposition.return_cheque)),
    "write-off": Deed(Message("Write off bad debt"), _write_off),
    PLAN: Deed(Message("Agree a payment plan"), _agree_plan),
}


def approval_limit(utility: Utility, day: date) -> Decimal:
    found = books.parameters(utility, latest_revision()).at("approval_limit", "", day)
    return found.value if found else ZERO


def arguments_of(proposal: Proposal) -> dict[str, Any]:
    return {name: unpack(value) for name, value in proposal.arguments.items()}


@transaction.atomic
def propose(
    deed: str,
    about: CustomerAccount | Payment,
    amount: Decimal,
    arguments: Mapping[str, Any],
    *,
    day: date,
    now: datetime,
    author: User,
) -> tuple[Proposal, Sequence[Message]]:
    """Does it if one person may, and says what it did. Else it waits. Either way, what cannot be done is refused."""
    utility = about.utility
    lock(f"proposals {utility.pk}")
    proposal = Proposal(
        utility=utility,
        deed=deed,
        arguments={name: pack(value) for name, value in arguments.items()},
        contract=about.contract,
        customer=about.customer,
        payment=about if isinstance(about, Payment) else None,
        amount=amount,
        author=author,
    )
    same = {name: getattr(proposal, name) for name in ("utility", "deed", "contract", "customer", "payment")}
    if earlier := Proposal.objects.filter(**same, status=Status.WAITING).first():
        raise Refused(Message("%(number)s already asks for that, and awaits approval.", number=str(earlier)))
    waits = _needs_a_second(proposal, day, now)
    with transaction.atomic():
        done = _carry_out(proposal, day, utility.day_of(now))
        transaction.set_rollback(waits)
    proposal.status = Status.WAITING if waits else Status.ALONE
    proposal.save()
    if waits:
        return proposal, [Message("Nothing is done until another manager approves %(number)s.", number=str(proposal))]
    return proposal, done


def _needs_a_second(proposal: Proposal, day: date, now: datetime) -> bool:
    if proposal.deed == PLAN:
        terms = {name: value for name, value in arguments_of(proposal).items() if name != "reason"}
        instalments = plans.instalments_for(proposal.amount, **terms, day=day)
        return bool(plans.beyond_policy(CustomerAccount.of(proposal), instalments, day))
    alone = Proposal.objects.filter(
        ~Q(deed=PLAN),
        utility=proposal.utility,
        contract=proposal.contract,
        status=Status.ALONE,
        created_at__gte=now - ADDS_UP_FOR,
    )
    total = proposal.amount + alone.aggregate(sum=Sum("amount", default=ZERO))["sum"]
    return bool(total > approval_limit(proposal.utility, proposal.utility.day_of(now)))


def _carry_out(proposal: Proposal, day: date, today: date) -> Sequence[Message]:
    when = {"day": day, "today": today, "author": proposal.author}
    return DEEDS[proposal.deed].carry_out(proposal, arguments_of(proposal), when) or ()


def may_approve(user: User, proposal: Proposal) -> bool:
    return proposal.status == Status.WAITING and may_second(user, proposal.author, proposal.utility_id)


def may_reject(user: User, proposal: Proposal) -> bool:
    return may_approve(user, proposal) or (proposal.status == Status.WAITING and user == proposal.author)


@transaction.atomic
def decide(proposal: Proposal, *, user: User, approve: bool, comment: str, now: datetime) -> None:
    """What is approved is done with that day's date."""
    proposal = Proposal.objects.select_for_update().get(pk=proposal.pk)
    if proposal.status != Status.WAITING:
        raise Refused(Message("This change has already been decided."))
    if not (may_approve if approve else may_reject)(user, proposal):
        raise Refused(Message("A manager other than its author must decide on this change."))
    if approve:
        today = proposal.utility.day_of(now)
        _carry_out(proposal, today, today)
        path = reverse("proposal", args=[proposal.pk])
        flag_if_appointed(
            approver=user, author=proposal.author, utility=proposal.utility, subject=str(proposal), path=path, now=now
        )
    proposal.status = Status.APPROVED if approve else Status.REJECTED
    proposal.decided_by = user
    proposal.decided_at = now
    proposal.comment = comment[:280]
    proposal.save()
