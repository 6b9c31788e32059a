"""Reminders and notices of cut-off: which are due, issuing them, and their delivery."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.accounts.references import as_printed
from billing.collections.arrears import follow_up
from billing.collections.debtors import Debtor, debtors, document_of
from billing.models import Email, Notice
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from core.imports.revisions import latest_revision
from core.models import User, Utility
from core.output.pdf import render_pdf
from core.output.qr import qr_code
from core.values.messages import Message, Refused
from customers.models import Contract, Customer
from customers.selection import in_parts, lock_contracts
from tariffs import books

# Until the utility enters its own. No regulation sets them.
DEFAULT_DAYS = {"reminder_days": 5, "notice_days": 1}
NOT_BACKDATED = Message("A notice counts from the day on which it is given, and cannot be dated earlier.")


def policy_days(utility: Utility, name: str, day: date, revision: int | None = None) -> int:
    found = books.parameters(utility, revision or latest_revision()).at(name, "", day)
    return int(found.value) if found else DEFAULT_DAYS[name]


def collect(utility: Utility, today: date) -> Iterator[Message]:
    """A reminder once for each overdue bill, and a notice as soon as there are grounds for a cut-off."""
    patience = timedelta(policy_days(utility, "reminder_days", today))
    issued = Counter[str]()
    for ids in in_parts(Contract.objects.filter(utility=utility).order_by("pk").values_list("pk", flat=True)):
        with transaction.atomic():
            lock_contracts(ids)
            due = [(each, kind) for each in debtors(utility, ids, today).values() if (kind := _due(each, patience))]
            issued.update(notice.kind for notice in _issue(utility, due, today, None))
            follow_up(utility, ids, today)
    yield Message(
        "Reminders: %(reminders)s. Notices of cut-off: %(notices)s.",
        reminders=issued[Notice.Kind.REMINDER],
        notices=issued[Notice.Kind.CUT_OFF],
    )


def _due(debtor: Debtor, patience: timedelta) -> str | None:
    if not debtor.undisputed or any(each.date > debtor.day for each in debtor.notices):
        return None
    if debtor.has_grounds and debtor.is_supplied and not debtor.live_notices(Notice.Kind.CUT_OFF):
        return Notice.Kind.CUT_OFF
    named = {(item[0], item[2]) for notice in debtor.notices for item in notice.items}
    waited = (item for item in debtor.undisputed if item.due + patience <= debtor.day)
    return Notice.Kind.REMINDER if any((document_of(item), str(item.due)) not in named for item in waited) else None


@transaction.atomic
def issue(account: CustomerAccount, kind: str, *, day: date, author: User | None) -> Notice:
    if author and day < account.utility.today():
        raise Refused(NOT_BACKDATED)
    account.lock()
    debtor = debtors(account.utility, [account.contract.pk], day)[account.holding]
    if not debtor.overdue:
        raise Refused(Message("Nothing is overdue on %(day)s.", day=day))
    if not debtor.undisputed:
        raise Refused(*debtor.objections())
    if kind == Notice.Kind.CUT_OFF and not (debtor.rule and debtor.is_supplied):
        raise Refused(*debtor.objections())
    (notice,) = _issue(account.utility, [(debtor, kind)], day, author)
    follow_up(account.utility, [account.contract.pk], day)
    return notice


def _issue(utility: Utility, due: Sequence[tuple[Debtor, str]], day: date, author: User | None) -> list[Notice]:
    if not due:
        return []
    customers = Customer.objects.in_bulk({each.holding.customer for each, _ in due})
    days = policy_days(utility, "notice_days", day)
    notices = Notice.objects.bulk_create(
        Notice(
            utility=utility,
            contract=debtor.contract,
            customer=customer,
            kind=kind,
            date=day,
            amount=total_of(debtor.undisputed),
            items=_items(debtor),
            recipient={"name": customer.name, "address": debtor.contract.address or customer.address},
            days=days + RATERS[utility.regime].accounts.extra_notice_days(debtor.contract.attributes),
            author=author,
        )
        for debtor, kind in due
        for customer in [customers[debtor.holding.customer]]
    )
    Email.objects.bulk_create(
        Email(utility=utility, customer=each.customer, notice=each, address=address)
        for each in notices
        if (address := each.contract.email_of(each.customer))
    )
    return notices


def _items(debtor: Debtor) -> list[list[object]]:
    totals: dict[tuple[int | None, str, str], Decimal] = defaultdict(Decimal)
    for item in debtor.undisputed:
        totals[document_of(item), item.entry.label, str(item.due)] += item.amount
    return [[*key, str(amount)] for key, amount in totals.items()]


@transaction.atomic
def record_delivery(notice: Notice, *, how: str, day: date, today: date) -> None:
    if day < notice.date:
        raise Refused(Message("It was issued on %(day)s, and cannot have been delivered before.", day=notice.date))
    lock_contracts([notice.contract_id])
    Notice.objects.filter(pk=notice.pk, delivered_date=None).update(delivered_date=day, delivery=how)
    follow_up(notice.utility, [notice.contract_id], today)


def pdf_of(notices: Sequence[Notice]) -> bytes:
    """A letter for each. They must be of one utility."""
    utility = notices[0].utility
    letters = [
        {
            "notice": each,
            "items": [(number, date.fromisoformat(due), Decimal(amount)) for _, number, due, amount in each.items],
            "reference": reference,
            "qr": qr_code(reference.replace(" ", "")),
        }
        for each in notices
        for reference in [as_printed(utility, AccountId(each.contract_id, each.customer_id))]
    ]
    rule = RATERS[utility.regime].accounts.cut_off
    return render_pdf(
        "billing/notice_pdf.html", {"letters": letters, "rule": rule, "utility": utility, "style": utility.style}
    )
