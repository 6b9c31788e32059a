"""Closing a month's books. Whatever comes later is posted in the first month that is still open."""

from datetime import date

from django.db import transaction
from django.db.models import Max

from billing.models import Closing, LedgerEntry, Run
from core.models import User, Utility
from core.storage.database import lock, share_lock
from core.values.messages import Message, Refused
from core.values.periods import DAY, Period, month_name

ISSUING = (Run.Kind.BILL, Run.Kind.REBILL, Run.Kind.CANCEL, Run.Kind.REISSUE, Run.Kind.SETTLE)


def first_open_day(utility_id: int) -> date:
    last = Closing.objects.filter(utility=utility_id).aggregate(day=Max("last_date"))["day"]
    return last + DAY if last else date.min


def hold_open(utility_id: int) -> date:
    """The first open day. No month closes until this transaction ends."""
    share_lock(f"books {utility_id}")
    return first_open_day(utility_id)


def refuse_closed(utility_id: int, issue_date: date) -> None:
    """A document is posted on its issue date, so none is dated in a closed month."""
    if issue_date < (first := hold_open(utility_id)):
        raise Refused(
            Message(
                "The books are closed up to %(last)s. Use an issue date of %(first)s or later.",
                last=first - DAY,
                first=first,
            )
        )


@transaction.atomic
def close(utility: Utility, month: date, *, today: date, author: User | None) -> Closing:
    """With it, every earlier month."""
    last = Period.month_of(month).last
    if last >= today:
        raise Refused(Message("%(month)s has not ended.", month=month_name(month)))
    lock(f"books {utility.pk}")
    if last < first_open_day(utility.pk):
        raise Refused(Message("%(month)s is already closed.", month=month_name(month)))
    going = Run.objects.filter(
        utility=utility, kind__in=ISSUING, is_preview=False, status=Run.Status.RUNNING, issue_date__lte=last
    )
    if run := going.filter(chunks__result__isnull=True, chunks__isnull=False).first():
        raise Refused(Message("Run #%(number)s is still issuing documents of that month.", number=run.pk))
    last_entry_id = LedgerEntry.objects.aggregate(id=Max("pk", default=0))["id"]
    return Closing.objects.create(utility=utility, last_date=last, last_entry_id=last_entry_id, author=author)
