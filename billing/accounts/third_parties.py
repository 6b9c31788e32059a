"""What is billed and collected for third parties, and settled with them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet, Sum
from django.db.models.functions import Coalesce

from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.accounts.transactions import as_booked, as_owed
from billing.ledger.posting import movement, post
from billing.ledger.tables import days_chosen
from billing.models import Document, DocumentLine, LedgerEntry, Movement
from billing.models.ledger import Account
from core.exports import Linked, Selection
from core.models import User, Utility
from core.storage.database import lock
from core.values.messages import Message, Refused
from core.values.money import ZERO, rounded
from core.values.periods import DAY, refuse_future
from core.values.text import fold
from customers.selection import in_parts


@dataclass
class Standing:
    """Each is positive where the utility holds money for the party, and negative where the party owes it."""

    payee: str
    billed: Decimal = ZERO
    collected: Decimal = ZERO
    settled: Decimal = ZERO

    @property
    def to_settle(self) -> Decimal:
        """A levy is owed once customers pay it. A subsidy is owed from the day that it is billed."""
        return (self.collected if self.billed > 0 else self.billed) - self.settled


def lines_for_payees(utility: Utility, day: date = date.max) -> QuerySet[DocumentLine]:
    return (
        DocumentLine.objects.filter(document__utility=utility, document__issue_date__lte=day)
        .exclude(payee="")
        .order_by()
    )


def settlements(utility: Utility) -> QuerySet[Movement]:
    return Movement.objects.filter(utility=utility, kind=Movement.Kind.SETTLEMENT).order_by("date", "pk")


def paid_over(settlement: Movement) -> Decimal:
    """Negative where the party paid the utility."""
    return settlement.amount if settlement.debit == Account.PAYEES else -settlement.amount


def standings(utility: Utility, day: date) -> dict[str, Standing]:
    """At the end of that day, by folded name."""
    found: dict[str, Standing] = {}
    for payee, amount in lines_for_payees(utility, day).values_list("payee").annotate(Sum("amount")).order_by("payee"):
        standing = found.setdefault(fold(payee), Standing(payee))
        standing.billed += amount
        standing.collected += amount
    for payee, amount in _uncollected(utility, day) if found else ():
        found[fold(payee)].collected -= amount
    for each in settlements(utility).filter(date__lte=day).exclude(posted_date__gt=day):
        found.setdefault(fold(each.payee), Standing(each.payee)).settled += paid_over(each)
    return found


def _uncollected(utility: Utility, day: date) -> Iterator[tuple[str, Decimal]]:
    """Each party's share of what is unpaid of an invoice and its notes, in proportion to its lines."""
    # A debt that was written off has not been collected either.
    owed = (Account.RECEIVABLE, Account.BAD_DEBT)
    receivable = LedgerEntry.objects.filter(utility=utility, account__in=owed, date__lte=day)
    by_account = receivable.values_list("contract", Coalesce("document__customer", "movement__customer"))
    debtors = {row[0] for row in by_account.annotate(owed=Sum("amount")).filter(owed__gt=0)}
    for ids in in_parts(sorted(debtors)):
        unpaid: dict[int, Decimal] = defaultdict(Decimal)
        for entries in histories(utility, ids).values():
            position = position_on(as_owed(as_booked(entries, day)), day)
            for item in (each for each in position.items if each.entry.is_document):
                unpaid[item.entry.follows or item.entry.id] += item.amount
        documents = Document.objects.filter(contract__any=ids, issue_date__lte=day).order_by()
        totals = dict(documents.values_list(Coalesce("corrects", F("pk"))).annotate(Sum("total")))
        lines = DocumentLine.objects.filter(document__in=documents).exclude(payee="").order_by()
        by_invoice = lines.values_list(Coalesce("document__corrects", "document"), "payee").annotate(Sum("amount"))
        for invoice, payee, amount in by_invoice:
            if unpaid[invoice] and totals[invoice] > 0:
                share = Fraction(min(unpaid[invoice], totals[invoice])) / Fraction(totals[invoice])
                yield payee, rounded(Fraction(amount) * share)


def table(selection: Selection) -> Iterator[tuple[Any, ...]]:
    """Of the month, if one is chosen; what is still to settle is always at its end."""
    utility = selection.utility
    first, last = days_chosen(selection)
    before = standings(utility, first - DAY) if first > date.min else {}
    for key, now in sorted(standings(utility, min(last, date.max - DAY)).items()):
        was = before.get(key, Standing(now.payee))
        name = Linked(now.payee, "payee", (utility.pk, now.payee))
        yield name, now.billed - was.billed, now.collected - was.collected, now.settled - was.settled, now.to_settle


def wait_for_turn(utility: Utility) -> None:
    lock(f"settlement {utility.pk}")


@transaction.atomic
def settle(
    utility: Utility, payee: str, amount: Decimal, *, day: date, reference: str, reason: str = "", author: User | None
) -> Movement:
    """`amount` is what the utility paid over, or if negative what it received. It may not exceed what was billed."""
    refuse_future(day, utility.today())
    wait_for_turn(utility)
    standing = standings(utility, date.max - DAY).get(fold(payee))
    if standing is None:
        raise Refused(Message("Nothing has been billed for «%(payee)s».", payee=payee))
    if fold(payee) not in standings(utility, day):
        raise Refused(Message("Nothing had been billed for «%(payee)s» by %(day)s.", payee=payee, day=day))
    room = standing.billed - standing.settled
    if not min(room, ZERO) <= amount <= max(room, ZERO) or not amount:
        if room < 0:
            raise Refused(
                Message(
                    "%(payee)s owes %(amount)s. Record at most that, as received.", payee=standing.payee, amount=-room
                )
            )
        raise Refused(
            Message(
                "%(amount)s is billed for %(payee)s and not settled. Record at most that, as paid.",
                payee=standing.payee,
                amount=room,
            )
        )
    return _post(utility, standing.payee, amount, day=day, reference=reference, reason=reason, author=author)


@transaction.atomic
def take_back(settlement: Movement, *, reason: str, author: User | None) -> Movement:
    """One that was recorded by mistake. Both stay on record."""
    utility = settlement.utility
    wait_for_turn(utility)
    if settlement.undoes_id or settlements(utility).filter(undoes=settlement).exists():
        raise Refused(Message("This settlement has already been taken back."))
    day = max(utility.today(), settlement.date)
    return _post(
        utility, settlement.payee, -paid_over(settlement), day=day, reason=reason, undoes=settlement, author=author
    )


def _post(utility: Utility, payee: str, amount: Decimal, *, day: date, **more: Any) -> Movement:
    debit, credit = (Account.PAYEES, Account.CASH) if amount > 0 else (Account.CASH, Account.PAYEES)
    new = movement(
        utility,
        None,
        Movement.Kind.SETTLEMENT,
        day,
        abs(amount),
        debit=debit.value,
        credit=credit.value,
        payee=payee,
        **more,
    )
    post([new])
    return new
