"""Documents issued for one contract: a closing bill, pending charges, and a cancellation with its re-issue."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Max, Min
from django.utils import timezone

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.account_lines import Pending
from billing.accounts.balance_forward import one_offs_by
from billing.accounts.transactions import in_effect
from billing.collections.arrears import follow_up
from billing.delivery.tasks import deliver_soon
from billing.documents.corrections import difference
from billing.documents.drafts import Draft, Drafter, note, tariff_of
from billing.documents.issuance import issue
from billing.documents.replay import Replay
from billing.models import Document, Hold, OneOff, Run
from billing.models.documents import Kind
from billing.rating.rater import RATERS, rate_all
from billing.runs import lifecycle
from billing.runs.tally import Tally
from billing.values.account_rules import COLLECTION, LATE_INTEREST, RECONNECTION, RETURNED_CHEQUE
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine, Rating
from billing.values.problems import Held
from core.imports.revisions import latest_revision
from core.models import User
from core.values.messages import Message, Refused
from core.values.periods import DAY, Period
from customers.facts import ContractFacts
from customers.models import Contract
from customers.selection import facts_of, lock_contracts

LATE = (LATE_INTEREST, COLLECTION)


def bill_up_to(contract: Contract, last: date, *, day: date, author: User | None) -> Iterator[Message]:
    """Every month from the contract's last invoice to that day's. With no invoice, from the utility's first."""
    invoices = Document.objects.filter(utility=contract.utility_id, kind=Kind.INVOICE)
    own = invoices.filter(contract=contract).aggregate(month=Max("period"))["month"]
    first = own or max(invoices.aggregate(month=Min("period"))["month"] or last, contract.start_date)
    for month in Period(min(first, last), last + DAY).months():
        yield from bill_month(contract, month.start, day=day, author=author)
    holds = Hold.objects.filter(contract=contract, stage=Run.Kind.BILL, closed_by=None).order_by("-period")
    for hold in holds[:3]:
        yield Message("Its bill is held as an exception: %(cause)s", cause=Message.from_json(hold.problems[0]["cause"]))


def bill_month(contract: Contract, month: date, *, day: date, author: User | None) -> Iterator[Message]:
    """An ordinary run, of one contract. Work recorded late is not invoiced ahead of what has been issued since."""
    if month < (contract.utility.first_period or month):
        return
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


@transaction.atomic
def bill_pending(account: CustomerAccount, *, day: date, author: User | None) -> Document:
    """For an account that will have no next invoice: a note on its last one carries its interest and one-offs."""
    account.position_to_move(day)
    live = Document.objects.filter(**account.only, kind=Kind.INVOICE).exclude(
        pk__in=[each.follows or 0 for each in account.entries if each.is_document and each.voids]
    )
    if (invoice := live.order_by("period_key").last()) is None:
        raise Refused(Message("This account has no invoice for a note to refer to."))
    run = _open(invoice, Run.Kind.SETTLE, day, author)
    revision = latest_revision()
    subject, rating = _rate(invoice, revision)
    tariff = tariff_of(subject, rating) if rating.lines else invoice.tariff
    carried = Drafter(run, [invoice.contract_id], revision, known={account.holding: account.entries}).carry(
        account.holding, tariff
    )
    if not any(line.amount for line in carried.lines):
        raise Refused(Message("No interest, charge or credit is waiting to be billed."))
    return _close(run, [note(run, subject, rating, invoice, _billed(invoice), carried)], revision)


@transaction.atomic
def reissue(invoice: Document, *, reason: str, day: date, author: User | None) -> Document:
    """Takes back the invoice and its notes, and issues it to the contract's present holder at the same prices."""
    lock_contracts([invoice.contract_id])
    family = Replay.around(invoice).family(invoice)
    if invoice.kind != Kind.INVOICE or any(each.is_cancellation for each in family):
        raise Refused(Message("Only an invoice that stands can be cancelled."))
    if day < (earliest := max(each.issue_date for each in family)):
        raise Refused(Message("Run again with an issue date of %(day)s or later.", day=earliest))
    holder = Contract.objects.get(pk=invoice.contract_id).customer
    if holder.pk == invoice.customer_id and all(
        getattr(holder, name) == invoice.recipient[name] for name in ("name", "tax_id", "address")
    ):
        raise Refused(Message("It would go to the same party. To correct an amount, rebill instead."))
    again = _to_carry_again(invoice, family, is_same_party=holder.pk == invoice.customer_id, author=author)
    run = _open(invoice, Run.Kind.REISSUE, day, author)
    revision = latest_revision()
    subject, rating = _rate(invoice, revision)
    taken_back = Rating(
        invoice.span, (), [Message("Cancels %(number)s: %(reason)s", number=invoice.number, reason=reason)]
    )
    as_issued = replace(subject, contract=ContractFacts.from_json(invoice.contract_id, invoice.facts))
    lines = difference(fresh=[], billed=_billed(invoice))
    cancellation = Draft(as_issued, taken_back, lines, corrects=invoice, is_cancellation=True)
    issue(run=run, drafts=[cancellation], revision=revision)
    rating = replace(rating, notices=[*rating.notices, Message("Replaces %(number)s.", number=invoice.number)])
    draft = Drafter(run, [invoice.contract_id], revision).invoice(
        subject, rating, again=again, edition=invoice.edition + 1
    )
    return _close(run, [draft], revision, also=[cancellation])


def _to_carry_again(
    invoice: Document, family: Sequence[Document], *, is_same_party: bool, author: User | None
) -> Sequence[Pending]:
    """The one-offs that pass to the new invoice. What must be billed otherwise waits on the old party's account."""
    account = CustomerAccount.of(invoice)
    carried = OneOff.objects.filter(carriages__document__in=family)
    cancelled = {each.pk for each in family}
    why = Message("Billed before on %(number)s.", number=invoice.number)
    stated = [each.id for each in in_effect(account.entries, date.max) if each.is_bill]
    if not is_same_party:
        for fee in carried.filter(concept__in=(RECONNECTION, RETURNED_CHEQUE)):
            one_offs.add(account, fee.concept, fee.amount, reason=fee.reason, working=why, author=author)
        carried = carried.exclude(concept__in=(RECONNECTION, RETURNED_CHEQUE, *LATE))
    elif stated[-1] not in cancelled:
        # A later bill has counted on from this one's late charges, so they cannot be worked out afresh.
        for line in (each for each in _billed(invoice) if each.concept in LATE and each.amount):
            one_offs.add(account, line.concept, line.amount, reason=invoice.number, working=why, author=author)
        carried = carried.exclude(concept__in=LATE)
    return one_offs_by(carried).get((), ())


def _billed(invoice: Document) -> list[BilledLine]:
    replay = Replay.around(invoice)
    return [line for each in replay.family(invoice) for line in replay.lines[each.pk]]


def _open(invoice: Document, kind: str, day: date, author: User | None) -> Run:
    return lifecycle.plan(
        utility=invoice.utility,
        kind=kind,
        period=invoice.period,
        issue_date=day,
        author=author,
        contract=invoice.contract_id,
    )


def _rate(invoice: Document, revision: int) -> tuple[BillingPeriod, Rating]:
    utility = invoice.utility
    facts = facts_of(Contract.objects.filter(pk=invoice.contract_id))
    (contract,) = RATERS[utility.regime].enrich(utility=utility, contracts=facts)
    subject = invoice.subject(contract)
    (rating,) = rate_all(utility=utility, subjects=[subject], revision=revision)
    if isinstance(rating, Held):
        raise rating
    return subject, rating


def _close(run: Run, drafts: Sequence[Draft], revision: int, *, also: Sequence[Draft] = ()) -> Document:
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
