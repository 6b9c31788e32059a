"""Rating an issued document again, on the inputs as they stood when it was issued."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from billing import seals
from billing.corrections import difference
from billing.issuing import BilledLine, lines_of
from billing.models import Document, DocumentLine
from billing.rater import rate_all
from billing.rating import Held, Rating, Subject
from core.models import Utility
from customers.facts import ContractFacts


class Replay:
    """`documents` must hold, with any note, the invoice and the earlier notes of its period."""

    def __init__(self, utility: Utility, documents: Sequence[Document]) -> None:
        self.utility = utility
        self.lines: Mapping[int, list[BilledLine]] = stored_lines(documents)
        self._families = defaultdict(list)
        for document in sorted(documents, key=lambda each: each.pk):
            self._families[document.contract_id, document.period_key].append(document)

    @classmethod
    def around(cls, document: Document) -> "Replay":
        family = Document.objects.filter(contract=document.contract_id, period_key=document.period_key)
        return cls(document.utility, list(family))

    def family(self, document: Document) -> list[Document]:
        """The invoice of the document's period, then its notes, in the order of their issue."""
        return self._families[document.contract_id, document.period_key]

    def earlier(self, document: Document) -> list[Document]:
        return [each for each in self.family(document) if each.pk < document.pk]

    def rate(self, documents: Sequence[Document]) -> dict[int, Rating | Held]:
        by_revision = defaultdict(list)
        ratings: dict[int, Rating | Held] = {}
        for document in documents:
            by_revision[document.revision].append(document)
        for revision, group in by_revision.items():
            rated = rate_all(utility=self.utility, subjects=[self._subject(each) for each in group], revision=revision)
            ratings.update(zip((each.pk for each in group), rated, strict=True))
        return ratings

    def discrepancies(self, document: Document, rating: Rating) -> list[BilledLine]:
        """What the replay gives, less what the document and those before it billed. Empty when they agree."""
        billed = [line for each in (*self.earlier(document), document) for line in self.lines[each.pk]]
        return [line for line in difference(fresh=lines_of(rating), billed=billed) if line.amount]

    def faithful(self, document: Document) -> Rating | None:
        """The document's rating, if it still gives the amounts issued."""
        rating = self.rate([document])[document.pk]
        return None if isinstance(rating, Held) or self.discrepancies(document, rating) else rating

    def _subject(self, document: Document) -> Subject:
        contract = ContractFacts.from_json(document.contract_id, document.facts)
        invoice = self.family(document)[0]
        return Subject(contract, document.period_key, document.period, invoice.issue_date, invoice.start_date)


def stored_lines(documents: Sequence[Document]) -> dict[int, list[BilledLine]]:
    lines: dict[int, list[BilledLine]] = {document.pk: [] for document in documents}
    for pk, *line in DocumentLine.objects.filter(document__any=lines).values_list("document", *seals.LINE_FIELDS):
        lines[pk].append(BilledLine(*line))
    return lines
