"""Checking the books: series, seals, totals, ledger, and a replay of every document."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Aggregate, Case, Count, F, Max, OuterRef, Subquery, When

from billing.documents import seals
from billing.documents.replay import Replay
from billing.ledger.posting import posting
from billing.models import Chunk, Document, LedgerEntry, Payment, Series
from billing.models.documents import RECEIPT
from billing.rating.rater import RATERS
from billing.runs import account_checks
from billing.runs.chunks import documents_in
from billing.runs.tally import Tally
from billing.values.lines import Rating
from billing.values.problems import Held
from core.models import Utility
from core.storage.database import instances, rows_of
from core.values.messages import Message
from core.values.money import ZERO
from tariffs.books import read_once


@read_once()
def verify(chunk: Chunk) -> Tally:
    utility = chunk.run.utility
    documents = instances(documents_in(chunk).order_by("pk"))
    replay = Replay(utility, documents)
    entries: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    posted = LedgerEntry.objects.filter(
        document__in=documents_in(chunk),
        utility=utility,
        contract=F("document__contract"),
        date=F("document__issue_date"),
    )
    for pk, account, amount in rows_of(posted.values_list("document", "account", "amount")):
        entries[pk][account] += amount
    is_first = not chunk.run.chunks.filter(first_id__lt=chunk.first_id).exists()
    findings = list(_check_series(utility)) if is_first else []
    intact = []
    for document in documents:
        if faults := list(_check_books(utility, document, replay, entries[document.pk])):
            findings += faults
        else:
            intact.append(document)
    ratings = replay.rate(intact)
    findings += [fault for document in intact for fault in _check_replay(document, replay, ratings[document.pk])]
    findings += account_checks.faults(chunk, with_unmatched=is_first)
    tally = Tally(documents=len(documents))
    tally.count_faults(findings)
    return tally


def _check_series(utility: Utility) -> Iterator[Message]:
    issued = Document.objects.filter(utility=utility, kind=OuterRef("kind")).values("kind")
    receipts = Payment.objects.filter(utility=utility).values("utility")

    def measured(measure: Aggregate) -> Case:
        own, others = (Subquery(rows.annotate(n=measure).values("n")) for rows in (receipts, issued))
        return Case(When(kind=RECEIPT, then=own), default=others)

    # One statement, so that a run that commits meanwhile is seen whole or not at all.
    for series in Series.objects.filter(utility=utility).annotate(
        issued=measured(Count("pk")), highest=measured(Max("sequence"))
    ):
        counted = series.starts_after + (series.issued or 0)
        if not series.last_number == counted == (series.highest or series.starts_after):
            yield Message(
                "Series %(prefix)s has a gap: its counter is at %(last)s, and %(count)s documents exist.",
                prefix=series.prefix,
                last=series.last_number,
                count=series.issued or 0,
            )


def _check_books(
    utility: Utility, document: Document, replay: Replay, entries: dict[str, Decimal]
) -> Iterator[Message]:
    lines = replay.lines[document.pk]
    number = document.number
    content = seals.content_of(seals.columns_of(vars(document)), seals.line_texts(lines), document.rules_version)
    if document.seal != seals.seal_of(number, content) or not number.endswith(f"-{document.sequence:06}"):
        yield Message("%(number)s does not match its seal: it was altered after its issue.", number=number)
    if document.total != sum((line.amount for line in lines), ZERO):
        yield Message("The total of %(number)s is not the sum of its lines.", number=number)
    concepts = RATERS[utility.regime].concepts
    if not concepts.keys() >= {line.concept for line in lines if not line.heading.label} or entries != posting(
        concepts, lines
    ):
        yield Message("The ledger entries of %(number)s do not match its lines.", number=number)


def _check_replay(document: Document, replay: Replay, rating: Rating | Held) -> Iterator[Message]:
    if isinstance(rating, Held):
        yield Message("%(number)s cannot be replayed: %(cause)s", number=document.number, cause=rating.messages[0])
        return
    for line in replay.discrepancies(document, rating):
        yield Message(
            "%(number)s does not replay: %(concept)s differs by %(amount)s.",
            number=document.number,
            concept=line.concept,
            amount=line.amount,
        )
