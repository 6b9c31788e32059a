"""Payment plans. A plan gives the present debt new due dates; interest and collections then follow those."""

from datetime import date

from django.db import transaction

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.collections.arrears import follow_up
from billing.models import Movement
from billing.values.terms import Instalment, PlanTerms
from core.models import User
from core.values.messages import Message, Refused
from core.values.money import split
from core.values.periods import add_months


@transaction.atomic
def agree(
    account: CustomerAccount, *, count: int, first_due: date, reason: str, day: date, today: date, author: User | None
) -> Movement:
    """Equal monthly instalments of all that is owed. Spare cents go to the first."""
    position = account.position_to_move(day)
    if position.plan:
        raise Refused(Message("This account already has a plan. End it first."))
    if not all(shares := split(position.balance, [1] * count)) or position.balance < 0:
        raise Refused(Message("The account owes too little for that many instalments."))
    if not day <= first_due <= add_months(day, 12):
        raise Refused(Message("The first instalment must fall due within a year of the plan."))
    terms = PlanTerms(
        instalments=[Instalment(add_months(first_due, n), share) for n, share in enumerate(shares)],
        last_document_id=max((each.id for each in account.entries if each.is_document), default=0),
    )
    plan = account.post(Movement.Kind.PLAN, day, position.balance, terms=terms.to_json(), reason=reason, author=author)
    follow_up(account.utility, [account.contract.pk], today)
    return plan


@transaction.atomic
def end(account: CustomerAccount, *, reason: str, day: date, today: date, author: User | None) -> Movement:
    """What is left of it falls due that day."""
    position = account.position_to_move(day)
    if not position.plan:
        raise Refused(Message("This account has no plan."))
    left = total_of(item for item in position.items if item.plan == position.plan)
    ended = account.post(Movement.Kind.PLAN_END, day, left, undoes_id=position.plan, reason=reason, author=author)
    follow_up(account.utility, [account.contract.pk], today)
    return ended
