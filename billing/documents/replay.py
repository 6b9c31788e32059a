"""Rating an issued document again, on the inputs and by the rules as they stood when it was issued."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from billing.accounts.account_lines import with_account_lines
from billing.accounts.balance_forward import Carrier
from billing.accounts.history import histories
from billing.documents import seals
from billing.documents.corrections import difference
from billing.documents.debit_limit import barred_lines
from billing.documents.drafts import lines_of
from billing.models import Document, DocumentLine
from billing.rating.rater import RATERS, rate_all
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine, Rating
from billing.values.problems import Held, Problem
from core.models import Utility
from core.storage.database import rows_of
from core.values.messages import Message
from core.values.rule_versions import LINES_SUMMED
from customers.facts import ContractFacts


class Replay:
    """`documents` must hold, with any note, the invoice and the earlier notes of its period."""

    def __init__(self, utility: Utility, documents: Sequence[Document]) -> None:
        self.utility = utility
        self.lines: Mapping[int, list[BilledLine]] = stored_lines(documents)
        self._families = defaultdict(list)
        self._facts: dict[int, tuple[Any, ContractFacts]] = {}
        self._contracts = {document.contract_id for document in documents}
        for document in sorted(documents, key=lambda each: each.id):
            self._families[document.corrects_id or document.id].append(document)

    @classmethod
    def around(cls, document: Document) -> "Replay":
        family = Document.objects.filter(contract=document.contract_id, period_key=document.period_key)
        return cls(document.utility, list(family))

    def family(self, document: Document) -> list[Document]:
        """The invoice, then its notes, in the order of their issue."""
        return self._families[document.corrects_id or document.pk]

    def earlier(self, document: Document) -> list[Document]:
        return [each for each in self.family(document) if each.pk < document.pk]

    def billed_before(self, document: Document) -> list[BilledLine]:
        return [line for each in self.earlier(document) for line in self.lines[each.pk]] if document.corrects_id else []

    def rate(self, documents: Sequence[Document]) -> dict[int, Rating | Held]:
        ratings = self.rate_supply(documents)
        return {each.id: self._whole(each, ratings[each.id]) for each in documents}

    def rate_supply(self, documents: Sequence[Document]) -> dict[int, Rating | Held]:
        """Without what they carried from their accounts."""
        by_revision = defaultdict(list)
        ratings: dict[int, Rating | Held] = {}
        for document in documents:
            by_revision[document.revision].append(document)
        for revision, group in by_revision.items():
            rated = rate_all(utility=self.utility, subjects=[self.subject(each) for each in group], revision=revision)
            ratings |= {each.id: rating for each, rating in zip(group, rated, strict=True)}
        return ratings

    @cached_property
    def _carrier(self) -> Carrier:
        return Carrier(self.utility, self._contracts, histories(self.utility, self._contracts))

    def _whole(self, document: Document, rating: Rating | Held) -> Rating | Held:
        """With what it carried from its account."""
        if document.is_cancellation:
            return Rating(document.span, ())
        if isinstance(rating, Held):
            return rating
        try:
            carried = self._carrier.replay(document) if document.statement else None
        except Held as held:
            return held
        if carried and carried.statement != document.statement:
            cause = Message("its account no longer gives the balance and interest that it states.")
            return Held(Problem(cause, Message("Restore the database from a backup.")))
        if (document.corrects_id or (carried and carried.lines)) and not document.rated_by.includes(LINES_SUMMED):
            last_of_each_concept = {line.concept: line for line in rating.lines}
            rating = replace(rating, lines=list(last_of_each_concept.values()))
        rater = RATERS[self.utility.regime]
        billed = self.billed_before(document)
        new = [*(carried.lines if carried else ()), *barred_lines(document.measures)]
        return with_account_lines(rating, rater.accounts, rater.concepts, new=new, billed=billed)

    def discrepancies(self, document: Document, rating: Rating) -> list[BilledLine]:
        """What the replay gives, less what the document and those before it billed. Empty when they agree."""
        fresh = lines_of(rating)
        billed = self.billed_before(document) + self.lines[document.pk]
        return [] if fresh == billed else [line for line in difference(fresh=fresh, billed=billed) if line.amount]

    def faithful(self, document: Document) -> Rating | None:
        """The document's rating, if it still gives the amounts issued."""
        rating = self.rate([document])[document.pk]
        return None if isinstance(rating, Held) or self.discrepancies(document, rating) else rating

    def subject(self, document: Document) -> BillingPeriod:
        stored, contract = self._facts.get(document.contract_id, (None, None))
        if contract is None or stored != document.facts:
            contract = ContractFacts.from_json(document.contract_id, document.facts)
            self._facts[document.contract_id] = document.facts, contract
        invoice = self.family(document)[0]
        dates = invoice.period_key, invoice.period, invoice.priced_date, invoice.start_date
        return BillingPeriod(contract, *dates, kept=document.measures, is_replay=True, rules=document.rated_by)


def stored_lines(documents: Sequence[Document]) -> dict[int, list[BilledLine]]:
    lines: dict[int, list[BilledLine]] = {document.pk: [] for document in documents}
    for row in rows_of(
        DocumentLine.objects.filter(document__any=lines).values_list("document", *seals.STORED_LINE_FIELDS)
    ):
        lines[row[0]].append(seals.line_of(row[1:]))
    return lines
