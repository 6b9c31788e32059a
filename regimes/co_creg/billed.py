"""What a retailer has billed. Money counts when its document is issued, so a closed quarter never changes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import TruncMonth

from regime_kit.app import Document, DocumentKind, DocumentLine, Utility
from regime_kit.rules import ZERO, Message, Period, Table, month_name
from regimes.co_creg.rules.bill import CONCEPTS
from regimes.co_creg.rules.terms import TARIFFS

BALANCE = Message("Subsidies and contributions")
BY_ISSUE = Message("Invoices and notes count in the quarter in which they were issued.")


def issued(utility: Utility, span: Period) -> QuerySet[Document]:
    return Document.objects.filter(utility=utility, issue_date__range=(span.start, span.last))


def invoices(utility: Utility, span: Period) -> QuerySet[Document]:
    """Without those issued again in place of a cancelled one."""
    return issued(utility, span).filter(kind=DocumentKind.INVOICE, edition=0)


def _lines(documents: QuerySet[Document]) -> QuerySet[DocumentLine]:
    return DocumentLine.objects.filter(document__in=documents)


def supply(documents: QuerySet[Document]) -> Decimal:
    """What they billed for the service itself, net of subsidies and with contributions."""
    return Decimal(_lines(documents).filter(concept__in=CONCEPTS).aggregate(total=Sum("amount", default=ZERO))["total"])


def kwh(utility: Utility, period: date) -> Decimal:
    """Of a billing period, with its notes."""
    own = _lines(Document.objects.filter(utility=utility, period=period)).filter(concept="energy")
    return Decimal(own.aggregate(total=Sum("quantity", default=ZERO))["total"])


def balance(utility: Utility, span: Period) -> list[Table]:
    subsidy = Q(concept="subsidy")
    contribution = Q(concept="contribution")
    lines = (
        _lines(issued(utility, span)).filter(subsidy | contribution).annotate(month=TruncMonth("document__issue_date"))
    )
    sums = {
        "contracts": Count("document__contract", distinct=True),
        "kwh": Sum("quantity", filter=subsidy, default=ZERO),
        "subsidies": -Sum("amount", filter=subsidy, default=ZERO),
        "contributions": Sum("amount", filter=contribution, default=ZERO),
    }

    def row(name: Any, found: Any) -> Sequence[Any]:
        return name, *(found[each] for each in sums), found["contributions"] - found["subsidies"]

    by_tariff = {
        each["document__tariff"]: each for each in lines.values("document__tariff").annotate(**sums).order_by()
    }
    months = lines.values("month").annotate(**sums).order_by("month")
    total = row(Message("Total"), lines.aggregate(**sums))
    header = (
        Message("Contracts"),
        Message("kWh subsidised"),
        Message("Subsidies"),
        Message("Contributions"),
        Message("Balance"),
    )
    verdict = Message("Deficit") if total[-1] < 0 else Message("Surplus") if total[-1] else Message("In balance")
    return [
        Table(
            Message("Result"), ("", "COP"), [(header[2], total[3]), (header[3], total[4]), (verdict, abs(total[-1]))]
        ),
        Table(
            Message("By tariff"),
            (Message("Tariff"), *header),
            [
                *(
                    row(TARIFFS.get(code, code), by_tariff[code])
                    for code in {**TARIFFS, **by_tariff}
                    if code in by_tariff
                ),
                total,
            ],
        ),
        Table(
            Message("By month"),
            (Message("Month"), *header),
            [*(row(month_name(each["month"]), each) for each in months), total],
        ),
    ]
