"""The tables of documents, lines, balances, ledger entries, payments and exceptions."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum
from django.db.models.functions import Coalesce, TruncMonth

from billing.models import Document, DocumentLine, Hold, LedgerEntry, Movement, Payment
from billing.models.ledger import Account
from core.exports import Export, Selection
from core.messages import Message
from core.money import ZERO
from core.periods import Period, month_name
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
    more = (
        "issue_date",
        "due_date",
        "total",
        "currency",
        "recipient__name",
        "corrects__number",
        "seal",
        "rules_version",
    )
    return _named(_documents(selection).order_by("pk").values_list(*HEAD, *more))


def lines(selection: Selection) -> Rows:
    rows = DocumentLine.objects.filter(document__in=_documents(selection))
    return _named(rows.values_list(*THROUGH_DOCUMENT, "concept", "quantity", "unit", "rate", "amount", "clause"))


def _entries(selection: Selection) -> QuerySet[Any]:
    """A document's entries belong to its period, and a movement's to the month of its date."""
    entries = LedgerEntry.objects.filter(utility=selection.utility, date__lte=selection.day or date.max)
    return entries.annotate(period=Coalesce("document__period", TruncMonth("date")))


def ledger(selection: Selection) -> Rows:
    rows = _entries(selection).filter(**{"period": selection.period} if selection.period else {})
    for movement, *row in (
        rows.annotate(
            number=Coalesce("document__number", "movement__payment__number"),
            kind=Coalesce("document__kind", "movement__kind"),
        )
        .order_by("pk")
        .values_list("movement", *HEAD, "date", "account", "amount")
        .iterator(5000)
    ):
        yield row[0] or str(Movement(pk=movement)), *row[1:3], month_name(row[3]), *row[4:]


def balances(selection: Selection) -> Rows:
    counted = _entries(selection).filter(account=Account.RECEIVABLE)
    counted = counted.filter(period__lte=selection.period) if selection.period else counted
    owed = dict(counted.values_list("contract").annotate(Sum("amount")))
    contracts = Contract.objects.filter(utility=selection.utility).order_by("code")
    for pk, code, customer in contracts.values_list("pk", "code", "customer__name").iterator(5000):
        yield code, owed.get(pk, ZERO), customer


def payments(selection: Selection) -> Rows:
    rows = Payment.objects.filter(utility=selection.utility, date__lte=selection.day or date.max).order_by("pk")
    if selection.period:
        rows = rows.filter(date__range=(selection.period, Period.month_of(selection.period).last))
    own = ("date", "amount", "reference", "method", "payer", "number", "channel", "state")
    return rows.values_list("contract__code", *own).iterator(5000)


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
        "number kind contract period issue_date due_date total currency customer corrects seal rules_version",
    ),
    _export("lines", Message("Lines"), lines, "number kind contract period concept quantity unit rate amount clause"),
    _export("balances", Message("Balances"), balances, "contract balance customer"),
    _export("ledger", Message("Ledger"), ledger, "number kind contract period date account amount"),
    _export(
        "payments", Message("Payments"), payments, "contract date amount reference method payer receipt channel state"
    ),
    _export("exceptions", Message("Open exceptions"), exceptions, "contract period reason cure stage"),
)
