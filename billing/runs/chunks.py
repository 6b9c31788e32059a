"""Billing and rebilling one chunk of contracts, inside its transaction, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from django.db.models import QuerySet

from billing.documents.drafts import Draft, Drafter
from billing.documents.issuance import issue
from billing.models import Chunk, Document, Finding, Hold, Run
from billing.rating.rater import RATERS, rate_all
from billing.runs import passed_over
from billing.runs.missing_values import missing_from
from billing.runs.rebilling import Corrections
from billing.runs.stale_balances import hold_later_bills
from billing.runs.tally import Tally
from billing.values.billing_period import BillingPeriod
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
    documents = documents_in(chunk).filter(period_key__in={subject.key for subject in due})
    billed = Document.billed_keys(documents)
    subjects = [subject for subject in due if (subject.contract.id, subject.key) not in billed]
    tally.unchanged = len(due) - len(subjects)
    cancellations = documents.filter(is_cancellation=True).order_by("edition")
    editions = {row[:2]: row[2] + 1 for row in cancellations.values_list("contract", "period_key", "edition")}
    drafts, held = _draft_invoices(run, subjects, revision, editions)
    tally.count_missing(
        missing_from(
            held,
            utility=run.utility,
            revision=revision,
            try_again=lambda again: _draft_invoices(run, again, revision, editions)[1],
        )
    )
    _settle(chunk, tally, drafts, held, revision)
    # After the exceptions are settled, as one of an earlier month may just have closed.
    left_behind = passed_over.passed_over(run, contracts, due, revision)
    for period in left_behind:
        problem = passed_over.problem_of(period)
        tally.count_warning(period, Message("%(cause)s %(cure)s", cause=problem.cause, cure=problem.cure))
    if not run.is_preview:
        passed_over.open_exceptions(run, left_behind)
    return tally


def _draft_invoices(
    run: Run, subjects: Sequence[BillingPeriod], revision: int, editions: Mapping[tuple[int, date], int]
) -> tuple[list[Draft], list[tuple[BillingPeriod, Held]]]:
    """`editions` has, by contract and key, that of the next invoice of a period whose last was cancelled."""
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
                edition = editions.get((subject.contract.id, subject.key), 0)
                drafts.append(drafter.invoice(subject, rating, edition=edition))
            except Held as refusal:
                held.append((subject, refusal))
    return drafts, held


def rebill(chunk: Chunk) -> Tally:
    run = chunk.run
    tally = Tally()
    contracts = {contract.id: contract for contract in _take_contracts(chunk)}
    revision = latest_revision()
    corrections = Corrections(run, contracts, documents_in(chunk), revision)
    drafts = []
    held = list(corrections.held)
    tally.unchanged = corrections.unchanged
    for subject, notice in corrections.barred:
        tally.count_warning(subject, notice)
    for draft in corrections.drafts:
        earliest = corrections.last_issued[draft.subject.contract.id, draft.subject.key]
        if run.issue_date < earliest:
            held.append((draft.subject, _too_early(run, earliest)))
        else:
            drafts.append(draft)

    def try_again(again: Sequence[BillingPeriod]) -> list[tuple[BillingPeriod, Held]]:
        rated = zip(again, rate_all(utility=run.utility, subjects=again, revision=revision), strict=True)
        return [(subject, rating) for subject, rating in rated if isinstance(rating, Held)]

    tally.count_missing(missing_from(held, utility=run.utility, revision=revision, try_again=try_again))
    return _settle(chunk, tally, drafts, held, revision, corrections.last_issued)


def documents_in(chunk: Chunk) -> QuerySet[Document]:
    return Document.objects.filter(chunk.covers("contract__"), utility=chunk.run.utility_id)


def _take_contracts(chunk: Chunk) -> Sequence[ContractFacts]:
    """Locks them, so that a chunk of another run over the same contracts waits, then sees what this one issued."""
    utility = chunk.run.utility
    contracts = Contract.objects.filter(chunk.covers(), utility=utility).order_by("pk")
    facts = facts_of(contracts if chunk.run.is_preview else _locked(contracts))
    return RATERS[utility.regime].enrich(utility=utility, contracts=facts)


def _locked(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    return contracts.select_for_update(no_key=True)


def _too_early(run: Run, earliest: date) -> Held:
    cause = Message("The issue date, %(day)s, is too early for this document.", day=run.issue_date)
    return Held(Problem(cause, Message("Run again with an issue date of %(day)s or later.", day=earliest)))


def _settle(
    chunk: Chunk,
    tally: Tally,
    drafts: list[Draft],
    held: list[tuple[BillingPeriod, Held]],
    revision: int,
    rated: Collection[tuple[int, date]] = (),
) -> Tally:
    """`rated` has, by contract and key, any periods that the run took in beyond its month."""
    tally.count_drafts(drafts)
    tally.count_held(held)
    utility = chunk.run.utility
    for draft, warning in RATERS[utility.regime].warnings(utility, drafts, chunk.run.issue_date):
        tally.count_warning(draft.subject, warning, is_counted=bool(draft.rating.notices))
    if not chunk.run.is_preview:
        _update_holds(chunk, held, drafts, rated)
        if chunk.run.kind == Run.Kind.BILL and chunk.run.period:
            billed = {draft.subject.contract.id for draft in drafts}
            Finding.objects.filter(contract__any=billed, period=chunk.run.period).delete()
            hold_later_bills(chunk.run, drafts)
        issue(run=chunk.run, drafts=drafts, revision=revision)
    return tally


def _update_holds(
    chunk: Chunk, held: list[tuple[BillingPeriod, Held]], drafts: list[Draft], rated: Collection[tuple[int, date]]
) -> None:
    """Opens or refreshes an exception for each bill held now, and closes the others that this run covers.

    Those include an earlier month's, when its reading never came and a longer period now bills its days.
    """
    run = chunk.run
    covered = Hold.objects.filter(chunk.covers("contract__"), utility=run.utility, stage=run.kind, closed_by=None)
    spans = defaultdict(list)
    for draft in drafts:
        spans[draft.subject.contract.id].append(draft.rating.span)
    held_now = {(subject.contract.id, subject.key) for subject, _ in held}
    was_open = {
        (hold.contract_id, hold.period_key): hold
        for hold in covered
        if run.period in (None, hold.period)
        or (hold.contract_id, hold.period_key) in held_now
        or (hold.contract_id, hold.period_key) in rated
        or any(_is_overtaken(hold, span) for span in spans[hold.contract_id])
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
        # A gap that goes on stays one exception, of the last month that lacked its reading.
        hold.period = max(hold.period, subject.month)
        hold.problems = [problem.to_json() for problem in refusal.problems]
        holds.append(hold)
    for hold in was_open.values():
        hold.closed_by = run
    Hold.objects.bulk_create(
        [*holds, *was_open.values()],
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["period", "problems", "closed_by"],
    )


def _is_overtaken(hold: Hold, span: Period) -> bool:
    return span.start < hold.period_key <= span.end or hold.period_key == hold.period == span.start
