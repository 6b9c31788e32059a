"""Printing documents in bulk: a run whose chunks are each one PDF file, of one route, in the order of its contracts."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.text import slugify

from billing.documents import presentation
from billing.models import Chunk, Document, Run
from billing.models.documents import Kind
from billing.runs.tally import Tally
from core.models import User, Utility
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.periods import month_name

# A file is one task and one transaction, which should last seconds.
DOCUMENTS_A_FILE = 250
FILES = """
    INSERT INTO billing_chunk (run_id, first_id, last_id, contracts, error, route, documents)
    SELECT %s, min(id), max(id), count(*), '', route, array_agg(id ORDER BY code, id)
    FROM (
        SELECT id, code, coalesce(route, '') AS route,
               (row_number() OVER (PARTITION BY route ORDER BY code, id) - 1) / %s AS part
        FROM ({chosen}) chosen (id, code, route)
    ) numbered
    GROUP BY route, part ORDER BY route, part
"""


@transaction.atomic
def plan(
    *,
    utility: Utility,
    period: date | None = None,
    issued_by: Run | None = None,
    route: str = "",
    paper_only: bool = False,
    author: User | None = None,
) -> Run:
    """A period's invoices, or all that a run issued. If the same was begun and not ended, that run is returned."""
    options = {"run": issued_by and issued_by.pk, "route": route, "paper_only": paper_only}
    asked: dict[str, Any] = {"utility": utility, "kind": Run.Kind.PRINT, "period": period, "options": options}
    if begun := Run.objects.filter(**asked).exclude(status=Run.Status.DONE).first():
        return begun
    documents = Document.objects.filter(utility=utility)
    documents = (
        documents.filter(run=issued_by) if issued_by else documents.filter(period=period or date.min, kind=Kind.INVOICE)
    )
    cancelled = Document.objects.filter(contract=OuterRef("contract"), corrects=OuterRef("pk"), is_cancellation=True)
    documents = documents.filter(~Exists(cancelled), **{"contract__route__code": route} if route else {})
    has_no_email = Q(customer__email="") & (Q(contract__email="") | ~Q(contract__customer=F("customer")))
    wants_paper = has_no_email if paper_only else has_no_email | Q(customer__is_paperless=False)
    chosen = documents.filter(wants_paper).order_by()
    statement, parameters = chosen.values_list("pk", "contract__code", "contract__route__code").query.sql_with_params()
    run = Run.objects.create(**asked, issue_date=utility.today(), author=author)
    with connection.cursor() as cursor:
        cursor.execute(FILES.format(chosen=statement), [run.pk, DOCUMENTS_A_FILE, *parameters])
        if not cursor.rowcount:
            raise Refused(Message("No issued document fits that choice, so there is nothing to print."))
    return run


def print_file(chunk: Chunk) -> Tally:
    found = Document.objects.in_bulk(chunk.documents)
    for document in found.values():
        document.utility = chunk.run.utility
    content = presentation.pdf_of_all(found[pk] for pk in chunk.documents or ())
    return Tally(documents=len(found), file=file_store.keep(content))


def files_of(run: Run) -> QuerySet[Chunk]:
    return run.chunks.defer("documents").order_by("pk")


def name_of(chunk: Chunk) -> str:
    period = month_name(chunk.run.period) if chunk.run.period else "notas"
    return f"{chunk.run.utility.code}-{period}-{slugify(chunk.route) or 'sin-ruta'}-{chunk.pk:06}.pdf"


def printed(run: Run) -> Iterator[tuple[str, bytes]]:
    for chunk in files_of(run).iterator(100):
        if chunk.result:
            yield name_of(chunk), file_store.fetch(chunk.result["file"])
