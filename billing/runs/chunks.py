"""Billing and rebilling one chunk of contracts, inside its transaction, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db.models import QuerySet

from billing.documents import seals
from billing.documents.drafts import Draft, Drafter, note
from billing.documents.issuance import issue
from billing.models import Chunk, Document, DocumentLine, Finding, Hold, Run
from billing.models.documents import Kind
from billing.rating.rater import RATERS, rate_all
from billing.runs.missing_values import missing_from
from billing.runs.tally import Tally
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine
from billing.values.problems import Held, Problem
from core.imports.revisions import latest_revision
from core.values.messages import Message
from core.values.periods import Period
from customers.facts import ContractFacts
from customers.models import Contract
from customers.selection import facts_of
from tariffs.books import read_once


@read_once()
def bill(chunk: Chunk) -> Tally:
    run = chunk.run
    tally = Tally()
    assert run.period is not None
    contracts = _take_contracts(chunk)
    revision = latest_revision()
    due = RATERS[run.utility.regime].due(
        utility=run.utility, contracts=contracts, month=run.period, issue_date=run.issue_date, revision=revision
    )
    invoices = documents_in(chunk).filter(kind=Kind.INVOICE, period_key__in={subject.key for subject in due})
    billed = set(invoices.values_list("contract", "period_key"))
    subjects = [subject for subject in due if (subject.contract.id, subject.key) not in billed]
    tally.unchanged = len(due) - len(subjects)
    drafts, held = _draft_invoices(run, subjects, revision)
    tally.count_missing(
        missing_from(
            held,
            utility=run.utility,
            revision=revision,
            try_again=lambda again: _draft_invoices(run, again, revision)[1],
        )
    )
    return _settle(chunk, tally, drafts, held, revision)


def _draft_invoices(
    run: Run, subjects: Sequence[BillingPeriod], revision: int
) -> tuple[list[Draft], list[tuple[BillingPeriod, Held]]]:
    drafts = []
    held = []
    drafter = Drafter(run, {subject.contract.id for subject in subjects}, revision)
    for subject, rating in zip(
        subjects, rate_all(utility=run.utility, subjects=subjects, revision=revision), strict=True
    ):
        if isinstance(rating, Held):
            held.append((subject, rating))
        elif not rating.lines:
            # Supply was cut off throughout.
            continue
        elif run.issue_date < rating.span.last:
            held.append((subject, _too_early(run, rating.span.last)))
        else:
            try:
                drafts.append(drafter.invoice(subject, rating))
            except Held as refusal:
                held.append((subject, refusal))
    return drafts, held


def rebill(chunk: Chunk) -> Tally:
    run = chunk.run
    tally = Tally()
    contracts = {contract.id: contract for contract in _take_contracts(chunk)}
    revision = latest_revision()
    documents = documents_in(chunk).filter(**{"period": run.period} if run.period else {})
    editions = documents.filter(kind=Kind.INVOICE).order_by("contract", "period_key", "-edition")
    invoices = list(editions.distinct("contract", "period_key").defer("facts", "notices"))
    dated = documents.order_by("issue_date").values_list("contract", "period_key", "issue_date")
    last_issued = {(pk, key): day for pk, key, day in dated}
    billed = defaultdict(list)
    lines = DocumentLine.objects.filter(document__in=documents).order_by("document", "position")
    for contract_id, key, *line in lines.values_list("document__contract", "document__period_key", *seals.LINE_FIELDS):
        billed[contract_id, key].append(BilledLine(*line))
    limit = RATERS[run.utility.regime].debit_limit
    subjects = [
        replace(each.subject(contracts[each.contract_id]), may_rise=not limit or run.issue_date <= limit.last_day(each))
        for each in invoices
    ]
    ratings = rate_all(utility=run.utility, subjects=subjects, revision=revision)
    drafts = []
    held = []
    for invoice, subject, rating in zip(invoices, subjects, ratings, strict=True):
        if isinstance(rating, Held):
            held.append((subject, rating))
        elif not (draft := note(run, subject, rating, invoice, billed[invoice.contract_id, invoice.period_key])).lines:
            tally.unchanged += 1
        elif limit and draft.total > 0 and not subject.may_rise:
            tally.count_warning(subject, limit.refusal(invoice, draft.total))
        elif run.issue_date < (earliest := last_issued[invoice.contract_id, invoice.period_key]):
            held.append((subject, _too_early(run, earliest)))
        else:
            drafts.append(draft)

    def try_again(again: Sequence[BillingPeriod]) -> list[tuple[BillingPeriod, Held]]:
        rated = zip(again, rate_all(utility=run.utility, subjects=again, revision=revision), strict=True)
        return [(subject, rating) for subject, rating in rated if isinstance(rating, Held)]

    tally.count_missing(missing_from(held, utility=run.utility, revision=revision, try_again=try_again))
    return _settle(chunk, tally, drafts, held, revision)


def documents_in(chunk: Chunk) -> QuerySet[Document]:
    return Document.objects.filter(
        contract__gte=chunk.first_id, contract__lte=chunk.last_id, utility=chunk.run.utility_id
    )


def _take_contracts(chunk: Chunk) -> Sequence[ContractFacts]:
    """Locks them, so that a chunk of another run over the same contracts waits, then sees what this one issued."""
    utility = chunk.run.utility
    contracts = Contract.objects.filter(utility=utility, pk__range=(chunk.first_id, chunk.last_id)).order_by("pk")
    facts = facts_of(contracts if chunk.run.is_preview else _locked(contracts))
    return RATERS[utility.regime].enrich(utility=utility, contracts=facts)


def _locked(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    return contracts.select_for_update(no_key=True)


def _too_early(run: Run, earliest: date) -> Held:
    cause = Message("The issue date, %(day)s, is too early for this document.", day=run.issue_date)
    return Held(Problem(cause, Message("Run again with an issue date of %(day)s or later.", day=earliest)))


def _settle(
    chunk: Chunk, tally: Tally, drafts: list[Draft], held: list[tuple[BillingPeriod, Held]], revision: int
) -> Tally:
    tally.count_drafts(drafts)
    tally.count_held(held)
    if not chunk.run.is_preview:
        _update_holds(chunk, held, drafts)
        if chunk.run.kind == Run.Kind.BILL and chunk.run.period:
            billed = {draft.subject.contract.id for draft in drafts}
            Finding.objects.filter(contract__any=billed, period=chunk.run.period).delete()
        issue(run=chunk.run, drafts=drafts, revision=revision)
    return tally


def _update_holds(chunk: Chunk, held: list[tuple[BillingPeriod, Held]], drafts: list[Draft]) -> None:
    """Opens or refreshes an exception for each bill held now, and closes the others that this run covers.

    Those include an earlier month's, when its reading never came and a longer period now bills its days.
    """
    run = chunk.run
    covered = Hold.objects.filter(
        utility=run.utility, contract__gte=chunk.first_id, contract__lte=chunk.last_id, stage=run.kind, closed_by=None
    )
    spans = {draft.subject.contract.id: draft.rating.span for draft in drafts}
    was_open = {
        (hold.contract_id, hold.period_key): hold
        for hold in covered
        if run.period in (None, hold.period) or _is_overtaken(hold, spans.get(hold.contract_id))
    }
    holds = []
    for subject, refusal in held:
        hold = was_open.pop((subject.contract.id, subject.key), None) or Hold(
            utility=run.utility,
            contract_id=subject.contract.id,
            stage=run.kind,
            period=subject.month,
            period_key=subject.key,
        )
        hold.problems = [problem.to_json() for problem in refusal.problems]
        holds.append(hold)
    for hold in was_open.values():
        hold.closed_by = run
    Hold.objects.bulk_create(
        [*holds, *was_open.values()],
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["problems", "closed_by"],
    )


def _is_overtaken(hold: Hold, span: Period | None) -> bool:
    return (
        span is not None
        and hold.period_key in span
        and (hold.period_key == hold.period or hold.period_key > span.start)
    )
