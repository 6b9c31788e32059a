"""Payment plans. A plan gives the present debt new due dates; interest and collections then follow those."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.accounts.references import as_printed
from billing.collections.arrears import follow_up
from billing.models import Movement
from billing.values.terms import Instalment, PlanTerms
from core.imports.revisions import latest_revision
from core.models import User
from core.output.pdf import render_pdf
from core.output.qr import qr_code
from core.values.messages import Message, Refused
from core.values.money import ZERO, rounded, split
from core.values.periods import add_months
from tariffs import books

# Until the utility enters its own. No regulation sets it.
MOST_INSTALMENTS = 12


def instalments_for(
    balance: Decimal, *, count: int, first_due: date, down_payment: Decimal, day: date
) -> list[Instalment]:
    """The down payment falls due at once, and the rest in equal monthly parts. Spare cents go to the first."""
    if not all(shares := split(balance - down_payment, [1] * count)) or balance < down_payment:
        raise Refused(Message("The account owes too little for that many instalments."))
    if not day <= first_due <= add_months(day, 12):
        raise Refused(Message("The first instalment must fall due within a year of the plan."))
    monthly = [Instalment(add_months(first_due, n), share) for n, share in enumerate(shares)]
    return [Instalment(day, down_payment), *monthly] if down_payment else monthly


def beyond_policy(account: CustomerAccount, instalments: Sequence[Instalment], day: date) -> list[Message]:
    """Why such a plan needs a second person. Empty if it does not."""
    parameters = books.parameters(account.utility, latest_revision())
    most = int(found.value) if (found := parameters.at("plan_instalments", "", day)) else MOST_INSTALMENTS
    share = found.value if (found := parameters.at("plan_down_payment", "", day)) else ZERO
    later = [each for each in instalments if each.due_date > day]
    least = rounded(share * sum(each.amount for each in instalments))
    causes = []
    # A first instalment that is put off makes a plan as long as more of them would.
    if len(later) > most or instalments[-1].due_date > add_months(day, most + 1):
        causes.append(Message("The utility's policy allows %(count)s months.", count=most))
    if sum(each.amount for each in instalments if each.due_date <= day) < least:
        causes.append(Message("The utility's policy asks for %(amount)s down.", amount=account.money(least)))
    return causes


@transaction.atomic
def agree(
    account: CustomerAccount,
    *,
    count: int,
    first_due: date,
    reason: str,
    day: date,
    today: date,
    author: User | None,
    down_payment: Decimal = ZERO,
) -> Movement:
    """For all that is owed."""
    position = account.position_to_move(day)
    if position.plan:
        raise Refused(Message("This account already has a plan. End it first."))
    terms = PlanTerms(
        instalments=instalments_for(
            position.balance, count=count, first_due=first_due, down_payment=down_payment, day=day
        ),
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


def agreement_pdf(plan: Movement) -> bytes:
    assert plan.terms is not None
    account = CustomerAccount.of(plan)
    utility = account.utility
    context = {
        "plan": plan,
        "account": account,
        "instalments": PlanTerms.from_json(plan.terms).instalments,
        "reference": as_printed(utility, account.holding),
        "qr": qr_code(account.reference),
        "has_ended": Movement.objects.filter(undoes=plan).exists(),
    }
    return render_pdf("billing/agreement_pdf.html", {**context, "utility": utility, "style": utility.style})
