"""Invoices to CF that SAT would not certify for their amount."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.cache import cache
from django.db.models import Max, QuerySet

from regime_kit.app import (
    Contract,
    Document,
    DocumentKind,
    Draft,
    Export,
    Linked,
    Run,
    Selection,
    Utility,
    books,
    latest_revision,
    read_together,
)
from regime_kit.rules import Message, add_months
from regimes.gt_cnee.rules.identities import CF_CEILING, FINAL_CONSUMER

LIMIT = "cf_limit"
SECONDS_KEPT = 600


def limit_on(utility: Utility, day: date) -> Decimal | None:
    """The largest total allowed. None before there was one."""
    found = books.parameters(utility, latest_revision()).at(LIMIT, "", day)
    return min(found.value, CF_CEILING - Decimal("0.01")) if found else None


def warning(utility: Utility, limit: Decimal) -> Message:
    return Message(
        "It is made out to CF and is over %(limit)s, which SAT refuses. Ask the customer for a NIT or a CUI.",
        limit=utility.style.money(limit),
    )


def among(utility: Utility, drafts: Sequence[Draft], day: date) -> Iterator[tuple[Draft, Message]]:
    if (limit := limit_on(utility, day)) is None:
        return
    large = [each for each in drafts if each.corrects is None and each.total > limit]
    unnamed = Contract.objects.filter(id__any=[each.subject.contract.id for each in large])
    ids = set(unnamed.filter(customer__tax_id=FINAL_CONSUMER).values_list("pk", flat=True)) if large else set()
    yield from ((each, warning(utility, limit)) for each in large if each.subject.contract.id in ids)


@read_together
def _limit_for(documents: Sequence[Document]) -> dict[int, Decimal | None]:
    by_day = {day: limit_on(documents[0].utility, day) for day in {each.issue_date for each in documents}}
    return {each.pk: by_day[each.issue_date] for each in documents}


def warning_of(document: Document) -> Message | None:
    if document.kind != DocumentKind.INVOICE or document.recipient["tax_id"] != FINAL_CONSUMER:
        return None
    limit = _limit_for(document)
    return warning(document.utility, limit) if limit is not None and document.total > limit else None


def still_unnamed(utility: Utility, today: date) -> QuerySet[Document]:
    """Such invoices of the last two months, where the contract's holder is still CF."""
    if (limit := limit_on(utility, today)) is None:
        return Document.objects.none()
    # Documents have an index by run, and none by day.
    runs = Run.objects.filter(utility=utility, issue_date__gte=add_months(today, -2))
    recent = Document.objects.filter(run__any=set(runs.values_list("pk", flat=True)), kind=DocumentKind.INVOICE)
    return recent.filter(total__gt=limit, contract__customer__tax_id=FINAL_CONSUMER)


def contracts_still_unnamed(utility: Utility, today: date) -> int:
    """Counting reads two months of invoices, so the count is kept a while, or until a document or an input arrives."""
    newest = Document.objects.aggregate(pk=Max("pk"))["pk"]
    state = (today, newest, latest_revision())
    key = f"cf_contracts:{utility.pk}"
    counted_in, count = cache.get(key, (None, 0))
    if counted_in != state:
        count = still_unnamed(utility, today).values("contract").distinct().count()
        cache.set(key, (state, count), SECONDS_KEPT)
    return int(count)


def _rows(selection: Selection) -> Iterator[tuple[Any, ...]]:
    invoices = still_unnamed(selection.utility, selection.utility.today()).order_by("-total", "pk")
    for pk, number, *rest in invoices.values_list(
        "pk", "number", "issue_date", "contract__code", "customer__name", "total"
    ):
        yield Linked(number, "document", (pk,)), *rest


HEADINGS = {
    "number": Message("Invoice"),
    "issue_date": Message("Date"),
    "contract": Message("Contract"),
    "customer": Message("Customer"),
    "total": Message("Total"),
}
EXPORT = Export(
    name="cf_invoices",
    title=Message("Invoices to CF above SAT's limit"),
    columns=tuple(HEADINGS),
    rows=_rows,
    headings=HEADINGS,
)
