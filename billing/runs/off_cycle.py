"""Documents issued for one contract, outside its cycle: a closing bill, and pending charges."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max, Min
from django.utils import timezone

from billing.accounts.account import CustomerAccount
from billing.collections.arrears import follow_up
from billing.delivery.tasks import deliver_soon
from billing.documents.debit_limit import day_for_the_limit, note_up_to
from billing.documents.drafts import Draft, Drafter, tariff_of
from billing.documents.issuance import issue
from billing.documents.replay import Replay
from billing.ledger.closing import first_open_day
from billing.models import Document, Hold, Run
from billing.models.documents import Kind
from billing.rating.metered_rater import MeteredRater
from billing.rating.rater import RATERS, rate_all
from billing.runs import lifecycle
from billing.runs.tally import Tally
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine, Rating
from billing.values.problems import Held
from core.imports.revisions import latest_revision
from core.models import User
from core.values.messages import Message, Refused
from core.values.money import ZERO
from core.values.periods import DAY, Period
from customers.models import Contract
from customers.selection import facts_of


def bill_up_to(contract: Contract, last: date, *, day: date, author: User | None) -> Iterator[Message]:
    """Every month from the contract's last invoice to that day's. With no invoice, from the utility's first."""
    invoices = Document.objects.filter(utility=contract.utility_id, kind=Kind.INVOICE)
    own = invoices.filter(contract=contract).aggregate(month=Max("period"))["month"]
    first = own or max(invoices.aggregate(month=Min("period"))["month"] or last, contract.start_date)
    *earlier, final = Period(min(first, last), last + DAY).months()
    holds = Hold.objects.filter(contract=contract, stage=Run.Kind.BILL, closed_by=None)
    for month in earlier:
        if _has_a_period_to_bill(contract, month.start.replace(day=1), day):
            yield from bill_month(contract, month.start, day=day, author=author)
            if holds.filter(period=month.start.replace(day=1)).exists():
                # One exception says what is wrong. The months after it wait for their own runs.
                break
    yield from bill_month(contract, final.start, day=day, author=author)
    yield from exceptions_of(contract)


def exceptions_of(contract: Contract) -> Iterator[Message]:
    holds = Hold.objects.filter(contract=contract, stage=Run.Kind.BILL, closed_by=None).order_by("-period")
    for hold in holds[:3]:
        yield Message("Its bill is held as an exception: %(cause)s", cause=Message.from_json(hold.problems[0]["cause"]))


def _has_a_period_to_bill(contract: Contract, month: date, day: date) -> bool:
    """A month that merely lacks its reading has none: the next reading takes its days in."""
    utility = contract.utility
    rater = RATERS[utility.regime]
    facts = rater.enrich(utility=utility, contracts=facts_of(Contract.objects.filter(pk=contract.pk)))
    due = rater.due(utility=utility, contracts=facts, month=month, issue_date=day, revision=latest_revision())
    keys = {(contract.pk, each.key) for each in due if each.start or not isinstance(rater, MeteredRater)}
    return bool(keys - Document.billed_keys(Document.objects.filter(contract=contract, period=month)))


def bill_month(contract: Contract, month: date, *, day: date, author: User | None) -> Iterator[Message]:
    """An ordinary run, of one contract. Work recorded late is not invoiced ahead of what has been issued since."""
    if month < (contract.utility.first_period or month):
        return
    day = max(day, first_open_day(contract.utility_id))
    latest = Document.objects.filter(utility=contract.utility_id, kind=Kind.INVOICE).order_by("sequence").last()
    run = lifecycle.plan(
        utility=contract.utility,
        kind=Run.Kind.BILL,
        period=month.replace(day=1),
        issue_date=max(day, min(latest.issue_date, contract.utility.today())) if latest else day,
        author=author,
        contract=contract.pk,
    )
    lifecycle.work(run.chunks.get().pk, now=timezone.now())
    if error := run.chunks.get().error:
        raise Refused(Message("Rating failed on this contract's data: %(error)s.", error=error))
    for document in Document.objects.filter(run=run):
        yield _issued(document)
    deliver_soon(contract.utility_id)


def rebill(invoice: Document, *, day: date, author: User | None) -> Iterator[Message]:
    """An ordinary rebilling, of one contract and month."""
    run = open_run(invoice, Run.Kind.REBILL, max(day, invoice.issue_date), author)
    lifecycle.work(run.chunks.get().pk, now=timezone.now())
    if error := run.chunks.get().error:
        raise Refused(Message("Rating failed on this contract's data: %(error)s.", error=error))
    yield from [*map(_issued, Document.objects.filter(run=run))] or [Message("Rebilling issued no note.")]
    deliver_soon(invoice.utility_id)


@transaction.atomic
def bill_pending(account: CustomerAccount, *, day: date, author: User | None) -> Document:
    """For an account that will have no next invoice: a note on its last one carries its interest and one-offs."""
    account.position_to_move(day)
    live = Document.objects.filter(**account.only, kind=Kind.INVOICE).exclude(
        pk__in=[each.follows or 0 for each in account.entries if each.is_document and each.voids]
    )
    if (invoice := live.order_by("period_key").last()) is None:
        raise Refused(Message("This account has no invoice for a note to refer to."))
    run = open_run(invoice, Run.Kind.SETTLE, day, author)
    revision = latest_revision()
    subject, rating = rate_again(invoice, revision)
    tariff = tariff_of(subject, rating) if rating.lines else invoice.tariff
    carried = Drafter(run, [invoice.contract_id], revision, known={account.holding: account.entries}).carry(
        account.holding, tariff
    )
    if not any(line.amount for line in carried.lines):
        raise Refused(Message("No interest, charge or credit is waiting to be billed."))
    most = ZERO if is_too_late_to_rise(invoice, run) else None
    return close_run(run, [note_up_to(most, run, subject, rating, invoice, lines_billed(invoice), carried)], revision)


def lines_billed(invoice: Document) -> list[BilledLine]:
    replay = Replay.around(invoice)
    return [line for each in replay.family(invoice) for line in replay.lines[each.pk]]


def open_run(invoice: Document, kind: str, day: date, author: User | None) -> Run:
    return lifecycle.plan(
        utility=invoice.utility,
        kind=kind,
        period=invoice.period,
        issue_date=max(day, first_open_day(invoice.utility_id)),
        author=author,
        contract=invoice.contract_id,
    )


def rate_again(invoice: Document, revision: int) -> tuple[BillingPeriod, Rating]:
    utility = invoice.utility
    facts = facts_of(Contract.objects.filter(pk=invoice.contract_id))
    (contract,) = RATERS[utility.regime].enrich(utility=utility, contracts=facts)
    subject = invoice.subject(contract)
    (rating,) = rate_all(utility=utility, subjects=[subject], revision=revision)
    if isinstance(rating, Held):
        raise rating
    return subject, rating


def close_run(run: Run, drafts: Sequence[Draft], revision: int, *, also: Sequence[Draft] = ()) -> Document:
    (pk,) = issue(run=run, drafts=drafts, revision=revision)
    tally = Tally()
    tally.count_drafts([*also, *drafts])
    run.chunks.update(result=tally.to_json())
    lifecycle.reopen(run, now=timezone.now())
    follow_up(run.utility, [drafts[0].subject.contract.id], run.issue_date)
    deliver_soon(run.utility_id)
    return Document.objects.get(pk=pk)


def _issued(document: Document) -> Message:
    return Message(
        "%(number)s was issued, for %(amount)s.",
        number=document.number,
        amount=document.utility.style.money(document.total),
    )


def is_too_late_to_rise(invoice: Document, run: Run) -> bool:
    limit = RATERS[invoice.utility.regime].debit_limit
    return limit is not None and day_for_the_limit(run) > limit.last_day(invoice)
