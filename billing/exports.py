"""The tables of documents, lines, balances, ledger entries and exceptions."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet, Sum

from billing.models import Document, DocumentLine, Hold, LedgerEntry
from core.exports import Export, Selection
from core.messages import Message
from core.money import ZERO
from core.periods import month_name
from customers.models import Contract

Rows = Iterator[tuple[Any, ...]]
HEAD = ("number", "kind", "contract__code", "period")
THROUGH_DOCUMENT = [f"document__{name}" for name in HEAD]


def _documents(selection: Selection) -> QuerySet[Document]:
    documents = Document.objects.filter(utility=selection.utility)
    documents = documents.filter(period=selection.period) if selection.period else documents
    return documents.filter(issue_date__lte=selection.day) if selection.day else documents


def _named(rows: QuerySet[Any]) -> Rows:
    for number, kind, contract, period, *rest in rows.iterator(5000):
        yield number, kind, contract, month_name(period), *rest


def documents(selection: Selection) -> Rows:
    more = ("issue_date", "due_date", "total", "currency", "recipient__name", "corrects__number", "seal")
    return _named(_documents(selection).order_by("pk").values_list(*HEAD, *more))


def lines(selection: Selection) -> Rows:
    rows = DocumentLine.objects.filter(document__in=_documents(selection))
    return _named(rows.values_list(*THROUGH_DOCUMENT, "concept", "quantity", "unit", "rate", "amount", "clause"))


def ledger(selection: Selection) -> Rows:
    rows = LedgerEntry.objects.filter(document__in=_documents(selection)).order_by("document_id", "pk")
    return _named(rows.values_list(*THROUGH_DOCUMENT, "document__issue_date", "account", "amount"))


def balances(selection: Selection) -> Rows:
    counted = Q(document__entries__account=LedgerEntry.Account.RECEIVABLE)
    if selection.day:
        counted &= Q(document__issue_date__lte=selection.day)
    if selection.period:
        counted &= Q(document__period__lte=selection.period)
    contracts = Contract.objects.filter(utility=selection.utility).order_by("code")
    owed = contracts.annotate(balance=Sum("document__entries__amount", filter=counted))
    for code, balance, customer in owed.values_list("code", "balance", "customer__name").iterator(5000):
        yield code, balance or ZERO, customer


def exceptions(selection: Selection) -> Rows:
    holds = Hold.objects.filter(utility=selection.utility, closed_by=None).select_related("contract")
    holds = holds.filter(period=selection.period) if selection.period else holds
    for hold in holds.order_by("contract__code", "period").iterator(2000):
        yield hold.contract.code, month_name(hold.period), hold.reason, hold.cure, hold.stage


def _export(name: str, title: Message, rows: Any, columns: str) -> Export:
    return Export(name=name, title=title, rows=rows, columns=columns.split())


EXPORTS = (
    _export(
        "documents",
        Message("Invoices and notes"),
        documents,
        "number kind contract period issue_date due_date total currency customer corrects seal",
    ),
    _export("lines", Message("Lines"), lines, "number kind contract period concept quantity unit rate amount clause"),
    _export("balances", Message("Balances"), balances, "contract balance customer"),
    _export("ledger", Message("Ledger"), ledger, "number kind contract period date account amount"),
    _export("exceptions", Message("Open exceptions"), exceptions, "contract period reason cure stage"),
)
