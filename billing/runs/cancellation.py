"""Cancelling invoices by notes: to issue one to another party, or to bill a period again."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.account_lines import Pending
from billing.accounts.balance_forward import one_offs_by
from billing.accounts.revised_charges import LATE
from billing.accounts.transactions import in_effect
from billing.collections.arrears import follow_up
from billing.documents.corrections import difference
from billing.documents.debit_limit import note_up_to
from billing.documents.drafts import Draft, Drafter
from billing.documents.issuance import issue
from billing.documents.replay import Replay
from billing.models import Chunk, Document, OneOff, OneOffOutcome, Run
from billing.models.documents import Kind
from billing.runs import lifecycle
from billing.runs.off_cycle import (
    close_run,
    is_too_late_to_rise,
    lines_billed,
    open_run,
    rate_again,
)
from billing.runs.tally import Tally
from billing.values.account_rules import RECONNECTION, RETURNED_CHEQUE
from billing.values.lines import BilledLine, Rating
from core.imports.revisions import latest_revision
from core.models import User
from core.values.messages import Message, Refused
from customers.facts import ContractFacts
from customers.models import Contract
from customers.selection import lock_contracts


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
        raise Refused(
            Message("It would go to the same party. To correct an amount, rebill. To correct its date, cancel it.")
        )
    again = _to_carry_again(invoice, family, is_same_party=holder.pk == invoice.customer_id, author=author)
    run = open_run(invoice, Run.Kind.REISSUE, day, author)
    revision = latest_revision()
    subject, rating = rate_again(invoice, revision)
    if (
        is_too_late_to_rise(invoice, run)
        and note_up_to(None, run, subject, rating, invoice, lines_billed(invoice)).total > 0
    ):
        raise Refused(Message("On today's data it would come to more, and it is too late for a debit."))
    cancellation = _cancellation_of(invoice, lines_billed(invoice), reason)
    issue(run=run, drafts=[cancellation], revision=revision)
    rating = replace(rating, notices=[*rating.notices, Message("Replaces %(number)s.", number=invoice.number)])
    draft = Drafter(run, [invoice.contract_id], revision).invoice(
        subject, rating, again=again, edition=invoice.edition + 1
    )
    return close_run(run, [draft], revision, also=[cancellation])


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
        for line in (each for each in lines_billed(invoice) if each.concept in LATE and each.amount):
            one_offs.add(account, line.concept, line.amount, reason=invoice.number, working=why, author=author)
        carried = carried.exclude(concept__in=LATE)
    return one_offs_by(carried).get((), ())


@transaction.atomic
def plan(what: Run | Document, *, reason: str, author: User | None) -> Run:
    """The run that cancels a bill run's invoices, or one invoice. Their periods can then be billed again."""
    invoices = _standing(Q(run=what) if isinstance(what, Run) else Q(pk=what.pk))
    if not invoices.exists():
        raise Refused(Message("Only an invoice that stands can be cancelled."))
    family = Document.objects.filter(
        Q(pk__in=invoices) | Q(corrects__in=invoices), contract__in=invoices.values("contract")
    )
    run = lifecycle.plan(
        utility=what.utility,
        kind=Run.Kind.CANCEL,
        period=what.period,
        # A note never comes before its invoice, even one that was dated in the future by mistake.
        issue_date=max(what.utility.today(), family.aggregate(day=Max("issue_date"))["day"]),
        author=author,
        contract=None if isinstance(what, Run) else what.contract_id,
    )
    run.options = {"run" if isinstance(what, Run) else "pk": what.pk, "reason": reason}
    run.save()
    return run


def _standing(chosen: Q) -> QuerySet[Document]:
    cancelled = Document.objects.filter(contract=OuterRef("contract"), corrects=OuterRef("pk"), is_cancellation=True)
    return Document.objects.filter(chosen, ~Exists(cancelled), kind=Kind.INVOICE)


def cancel_chunk(chunk: Chunk) -> Tally:
    run = chunk.run
    chosen = Q(**{name: value for name, value in run.options.items() if name != "reason"})
    invoices = _standing(chosen).filter(contract__gte=chunk.first_id, contract__lte=chunk.last_id).order_by("pk")
    contract_ids = set(invoices.values_list("contract", flat=True))
    lock_contracts(contract_ids)
    documents = Document.objects.filter(Q(pk__in=invoices) | Q(corrects__in=invoices), contract__any=contract_ids)
    replay = Replay(run.utility, list(documents))
    carrying = set(OneOffOutcome.objects.filter(document__in=documents).values_list("document", flat=True))
    drafts = []
    for invoice in invoices:
        family = replay.family(invoice)
        billed = [line for each in family for line in replay.lines[each.pk]]
        if any(each.pk in carrying for each in family) or any(line.concept in LATE for line in billed):
            _return_to_the_account(invoice, family, run.author)
        drafts.append(_cancellation_of(invoice, billed, run.options["reason"]))
    issue(run=run, drafts=drafts, revision=latest_revision())
    follow_up(run.utility, contract_ids, run.utility.today())
    tally = Tally()
    tally.count_drafts(drafts)
    return tally


def _cancellation_of(invoice: Document, billed: Sequence[BilledLine], reason: str) -> Draft:
    as_issued = invoice.subject(ContractFacts.from_json(invoice.contract_id, invoice.facts))
    notice = Message("Cancels %(number)s: %(reason)s", number=invoice.number, reason=reason)
    taken_back = Rating(invoice.span, (), [notice])
    return Draft(as_issued, taken_back, difference(fresh=[], billed=billed), corrects=invoice, is_cancellation=True)


def _return_to_the_account(invoice: Document, family: Sequence[Document], author: User | None) -> None:
    """What the invoice carried besides the supply waits for the next bill again."""
    why = Message("Billed before on %(number)s.", number=invoice.number)
    for each in _to_carry_again(invoice, family, is_same_party=True, author=author):
        one_offs.add(
            CustomerAccount.of(invoice), each.concept, each.amount, reason=each.reason, working=why, author=author
        )
