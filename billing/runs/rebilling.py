"""The notes that rating some contracts' invoices again calls for, within the limit on late debits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from billing.documents import seals
from billing.documents.debit_limit import day_for_the_limit, note_up_to
from billing.documents.drafts import Draft
from billing.models import Document, DocumentLine, Hold, Run
from billing.models.documents import Kind
from billing.rating.rater import RATERS, rate_all
from billing.rating.schedules.carried import left_by
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine, Rating
from billing.values.problems import Held
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import add_months
from customers.facts import ContractFacts
from tariffs import books

# How far before a chosen period to look for the invoice that it follows.
MONTHS_BACK = 12
# An invoice, its period as rated now, and the note that would bring it to that in full.
Correction = tuple[Document, BillingPeriod, Rating, Draft]


class Corrections:
    """Worked out on construction, in a fixed number of queries."""

    def __init__(
        self, run: Run, contracts: Mapping[int, ContractFacts], documents: QuerySet[Document], revision: int
    ) -> None:
        self.run = run
        self.revision = revision
        self.limit = RATERS[run.utility.regime].debit_limit
        self.drafts: list[Draft] = []
        self.held: list[tuple[BillingPeriod, Held]] = []
        self.barred: list[tuple[BillingPeriod, Message]] = []
        self.unchanged = 0

        self.last_issued: dict[tuple[int, date], date] = {}
        self.billed: dict[tuple[int, date], list[BilledLine]] = {}
        # What each period's latest document left for the next.
        self.left: dict[tuple[int, date], dict[str, Decimal]] = {}

        month = run.period
        by_contract = self._rate_again(contracts, documents, month or date.min, month or date.max)
        if month and (moved := self._carrying_on(by_contract, month)):
            self.held = [each for each in self.held if each[0].contract.id not in moved]
            by_contract |= self._rate_again(contracts, documents.filter(contract__any=moved), month, date.max)
        self._rate_offsetting_ones_in_full(by_contract)
        for own in by_contract.values():
            self._keep_within_the_limit(own)

    def _rate_again(
        self, contracts: Mapping[int, ContractFacts], documents: QuerySet[Document], first: date, last: date
    ) -> dict[int, list[Correction]]:
        """The periods from the first month to the last."""
        chosen = documents.filter(period__range=(first, last))
        dated = chosen.order_by("issue_date").values_list("contract", "period_key", "issue_date")
        self.last_issued |= {(pk, key): day for pk, key, day in dated}
        self.billed |= _billed_lines(chosen)
        if books.schedule(self.run.utility, self.revision):
            measured = chosen.order_by("pk").values_list("contract", "period_key", "measures")
            self.left |= {(pk, key): left_by(measures) for pk, key, measures in measured}
        return self._corrections(self._periods(contracts, documents, first, last))

    def _carrying_on(self, by_contract: Mapping[int, Sequence[Correction]], month: date) -> set[int]:
        """The contracts whose later bills must follow: the month's balance changes, or they were left waiting."""
        chained = {pk for pk, own in by_contract.items() if any(left_by(rating.measures) for _, _, rating, _ in own)}
        waiting = Hold.objects.filter(contract__any=chained, stage=Run.Kind.REBILL, period__gt=month, closed_by=None)
        moved = {pk for pk, own in by_contract.items() if any(map(self._moves_a_balance, own))}
        return moved.union(waiting.values_list("contract", flat=True) if chained else ())

    def _moves_a_balance(self, correction: Correction) -> bool:
        invoice, _, rating, _ = correction
        return self.left.get((invoice.contract_id, invoice.period_key), {}) != left_by(rating.measures)

    def _periods(
        self, contracts: Mapping[int, ContractFacts], documents: QuerySet[Document], first: date, last: date
    ) -> list[tuple[Document, BillingPeriod]]:
        """Each invoice to rate again. One that was cancelled waits for a bill run."""
        if first > date.min:
            documents = documents.filter(period__range=(add_months(first, -MONTHS_BACK), last))
        standing = Document.billed_keys(documents)
        editions = documents.filter(kind=Kind.INVOICE).order_by("contract", "period_key", "-edition")
        today = day_for_the_limit(self.run) if self.limit else date.min
        periods = []
        previous: BillingPeriod | None = None
        for invoice in editions.distinct("contract", "period_key").defer("facts", "notices"):
            if (invoice.contract_id, invoice.period_key) not in standing:
                continue
            period = invoice.subject(contracts[invoice.contract_id])
            follows_on = previous and (previous.contract.id, previous.key) == (invoice.contract_id, invoice.start_date)
            if invoice.period >= first:
                may_rise = not self.limit or today <= self.limit.last_day(invoice)
                rests_on = (previous,) if previous and follows_on else ()
                periods.append((invoice, replace(period, may_rise=may_rise, rests_on=rests_on)))
            previous = period
        return periods

    def _corrections(self, periods: Sequence[tuple[Document, BillingPeriod]]) -> dict[int, list[Correction]]:
        ratings = rate_all(utility=self.run.utility, subjects=[each for _, each in periods], revision=self.revision)
        by_contract = defaultdict(list)
        for (invoice, period), rating in zip(periods, ratings, strict=True):
            if isinstance(rating, Held):
                self.held.append((period, rating))
                continue
            draft = note_up_to(None, self.run, period, rating, invoice, self._billed_on(invoice))
            by_contract[invoice.contract_id].append((invoice, period, rating, draft))
        return by_contract

    def _rate_offsetting_ones_in_full(self, by_contract: dict[int, list[Correction]]) -> None:
        """A regime may shift a barred rise onto a later bill. Where the rise may stand after all, it must not."""
        offsetting = [
            own
            for own in by_contract.values()
            if any(draft.total < 0 for *_, draft in own)
            and any(draft.total > 0 and not period.may_rise for _, period, _, draft in own)
        ]
        as_limited = {invoice.pk: period for own in offsetting for invoice, period, *_ in own}
        in_full = [(invoice, replace(period, may_rise=True)) for own in offsetting for invoice, period, *_ in own]
        for contract_id, own in self._corrections(in_full).items():
            by_contract[contract_id] = [(each, as_limited[each.pk], rating, draft) for each, _, rating, draft in own]

    def _keep_within_the_limit(self, own: Sequence[Correction]) -> None:
        """The limit is on what a contract's corrections add in all: a late debit stands against their credits."""
        credits = -sum((draft.total for *_, draft in own if draft.total < 0), ZERO)
        for correction in own:
            invoice, period, rating, draft = correction
            # A note with no lines records a balance that changed, for the next bill to take.
            if not (draft.lines or self._moves_a_balance(correction)):
                self.unchanged += 1
                continue
            if self.limit is None or period.may_rise or draft.total <= 0:
                self.drafts.append(draft)
                continue
            allowed = min(draft.total, credits)
            credits -= allowed
            if allowed < draft.total:
                self.barred.append((period, self.limit.refusal(invoice, draft.total - allowed)))
            if allowed or self._moves_a_balance(correction):
                self.drafts.append(note_up_to(allowed, self.run, period, rating, invoice, self._billed_on(invoice)))

    def _billed_on(self, invoice: Document) -> list[BilledLine]:
        return self.billed.get((invoice.contract_id, invoice.period_key), [])


def _billed_lines(documents: QuerySet[Document]) -> Mapping[tuple[int, date], list[BilledLine]]:
    """By contract and key. A cancelled edition's lines and its cancellation's add up to nothing."""
    billed = defaultdict(list)
    lines = DocumentLine.objects.filter(document__in=documents).order_by("document", "position")
    for contract_id, key, *line in lines.values_list(
        "document__contract", "document__period_key", *seals.STORED_LINE_FIELDS
    ):
        billed[contract_id, key].append(seals.line_of(line))
    return billed
