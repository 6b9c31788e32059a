"""What billing exports: its records, and the accountant's tables, each of which is also a page."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, QuerySet, Sum, When
from django.db.models.functions import Coalesce, TruncMonth

from billing.accounts import third_parties
from billing.accounts.ageing import ageing
from billing.ledger.tables import journal, sales, trial_balance
from billing.models import Closing, Document, DocumentLine, Hold, LedgerEntry, Movement, Payment
from billing.models.ledger import Account
from billing.payments import opening_credits, tills
from core.exports import Export, Selection
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import Period, month_name
from customers.models import Contract, Customer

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
    """A document's entries belong to its period, unless that was already closed. Others belong to their own month."""
    entries = LedgerEntry.objects.filter(utility=selection.utility, date__lte=selection.day or date.max)
    late = [
        When(pk__gt=each.last_entry_id, document__period__lte=each.last_date, then=TruncMonth("date"))
        for each in Closing.objects.filter(utility=selection.utility)
    ]
    return entries.annotate(period=Case(*late, default=Coalesce("document__period", TruncMonth("date"))))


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
    by_account = counted.values_list("contract", Coalesce("document__customer", "movement__customer"))
    owed: dict[int, dict[int, Decimal]] = defaultdict(dict)
    for contract_id, customer_id, amount in by_account.annotate(Sum("amount")):
        owed[contract_id][customer_id] = amount
    contracts = Contract.objects.filter(utility=selection.utility).order_by("code")
    for pk, code, holder_id, holder in contracts.values_list("pk", "code", "customer", "customer__name").iterator(5000):
        for earlier_id in sorted(owed[pk].keys() - {holder_id}):
            yield code, owed[pk][earlier_id], Customer.objects.get(pk=earlier_id).name
        yield code, owed[pk].get(holder_id, ZERO), holder


def payments(selection: Selection) -> Rows:
    rows = Payment.objects.filter(utility=selection.utility, date__lte=selection.day or date.max).order_by("pk")
    # Its parts stand for a sum that was split.
    rows = rows.exclude(state=Payment.State.SPLIT)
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
        "credits", Message("Balances carried from bill to bill"), opening_credits.credits, "contract name value date"
    ),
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


def _accounting_table(name: str, title: Message, rows: Any, summed: str, **headings: Message) -> Export:
    return Export(name=name, title=title, rows=rows, columns=list(headings), headings=headings, summed=summed.split())


ACCOUNTING_TABLES = (
    _accounting_table(
        "ageing",
        Message("Ageing of debt"),
        ageing,
        "not_due days_1_30 days_31_60 days_61_90 over_90 credit balance",
        contract=Message("Contract"),
        customer=Message("Customer"),
        not_due=Message("Not yet due"),
        days_1_30=Message("1–30 days"),
        days_31_60=Message("31–60 days"),
        days_61_90=Message("61–90 days"),
        over_90=Message("Over 90 days"),
        credit=Message("In credit"),
        balance=Message("Balance"),
    ),
    _accounting_table(
        "sales",
        Message("Sales by tariff and concept"),
        sales,
        "amount",
        tariff=Message("Tariff"),
        concept=Message("Concept"),
        account=Message("Ledger account"),
        quantity=Message("Quantity"),
        unit=Message("Unit"),
        amount=Message("Amount"),
    ),
    _accounting_table(
        "payees",
        Message("Third parties"),
        third_parties.table,
        "billed collected settled to_settle",
        payee=Message("Third party"),
        billed=Message("Billed"),
        collected=Message("Collected"),
        settled=Message("Settled"),
        to_settle=Message("To settle"),
    ),
    _accounting_table(
        "trial_balance",
        Message("Trial balance"),
        trial_balance,
        "opening debit credit closing",
        account=Message("Ledger account"),
        opening=Message("Opening balance"),
        debit=Message("Debit"),
        credit=Message("Credit"),
        closing=Message("Closing balance"),
    ),
    _accounting_table(
        "journal",
        Message("Journal"),
        journal,
        "debit credit",
        date=Message("Date"),
        number=Message("Document"),
        kind=Message("Type"),
        contract=Message("Contract"),
        account=Message("Ledger account"),
        debit=Message("Debit"),
        credit=Message("Credit"),
    ),
    _accounting_table(
        "tills",
        Message("Till differences"),
        tills.table,
        "expected counted difference",
        date=Message("Date"),
        till=Message("Till"),
        cashier=Message("Cashier"),
        method=Message("Method"),
        expected=Message("Expected"),
        counted=Message("As counted"),
        difference=Message("Difference"),
        comment=Message("Comment"),
    ),
)
