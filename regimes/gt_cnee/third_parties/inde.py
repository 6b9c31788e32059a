"""The month's claim on INDE, for the contribution that bills credited to homes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from regime_kit.app import DocumentKind, DocumentLine, Export, Selection, Utility
from regime_kit.rules import ZERO, Message, Period, Table

PAYEE = "INDE"
TITLE = Message("Claim on INDE")
# The last kWh a month of each band, known second-hand.
BANDS = (60, 88, 100)
DAYS_A_MONTH = Decimal("30.4375")
SHORTEST_WHOLE = Decimal("0.75")
NOTES = (
    Message("Invoices and notes count in the month in which they were issued."),
    Message("INDE's own layout was not at hand, and its bands are known second-hand."),
)
CORRECTIONS = Message("Notes and cancellations")


def _lines(utility: Utility, days: Period) -> QuerySet[DocumentLine]:
    own = DocumentLine.objects.filter(document__utility=utility, payee__iexact=PAYEE)
    return own.filter(document__issue_date__range=(days.start, days.last))


def _band_of(kwh: Decimal, first: date, last: date) -> int:
    """Its place among the bands; one past them for any other use."""
    share = ((last - first).days + 1) / DAYS_A_MONTH
    # Only a contract's first or last period is that short, and it counts its days.
    months = share if share < SHORTEST_WHOLE else round(share)
    return next((place for place, most in enumerate(BANDS) if kwh <= most * months), len(BANDS))


def _band_names() -> list[Message | str]:
    floors = (0, *(most + 1 for most in BANDS))
    return [
        *(f"{low}–{most} kWh" for low, most in zip(floors, BANDS, strict=False)),
        Message("Other uses"),
        CORRECTIONS,
    ]


def claim(utility: Utility, month: date) -> list[Table]:
    by_band: dict[int, list[Decimal]] = defaultdict(lambda: [Decimal(0), Decimal(0), ZERO])
    by_town: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal(0), Decimal(0), ZERO])
    fields = ("kind", "start_date", "last_date", "contract__attributes__municipality")
    lines = _lines(utility, Period.month_of(month)).values_list(
        *(f"document__{each}" for each in fields), "quantity", "amount"
    )
    for kind, first, last, town, kwh, amount in lines.order_by().iterator(5000):
        is_invoice = kind == DocumentKind.INVOICE
        band = _band_of(kwh or ZERO, first, last) if is_invoice else len(BANDS) + 1
        for sums in (by_band[band], by_town[town or ""]):
            sums[:] = sums[0] + is_invoice, sums[1] + (kwh or 0), sums[2] - amount
    total = (Message("Total"), *(sum((sums[n] for sums in by_band.values()), ZERO if n == 2 else 0) for n in range(3)))
    figures = (Message("Invoices"), "kWh", Message("Contribution (Q)"))
    names = _band_names()
    bands = [(names[band], *by_band[band]) for band in sorted(by_band)]
    towns = [(town or "—", *by_town[town]) for town in sorted(by_town)]
    return [
        Table(Message("By band"), (Message("Band"), *figures), [*bands, total]),
        Table(Message("By municipality"), (Message("Municipality"), *figures), [*towns, total]),
    ]


def _documents(selection: Selection) -> Iterator[tuple[Any, ...]]:
    days = Period.month_of(selection.period) if selection.period else Period(date.min, date.max)
    fields = ("number", "kind", "issue_date", "contract__code", "contract__attributes__municipality")
    lines = _lines(selection.utility, days).values_list(*(f"document__{each}" for each in fields), "quantity", "amount")
    for *facts, amount in lines.order_by("document").iterator(5000):
        yield *facts, -amount


EXPORT = Export(
    name="inde",
    title=Message("INDE's contribution, by document"),
    columns=("number", "kind", "issue_date", "contract", "municipality", "kwh", "contribution"),
    rows=_documents,
)
