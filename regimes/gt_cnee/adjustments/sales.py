"""What a quarter's documents billed, gathered for the adjustment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from regime_kit.app import Document, DocumentKind, Utility, books
from regime_kit.rules import Determinants, Period, add_months
from regimes.gt_cnee.rules.quarter import Sale
from regimes.gt_cnee.rules.tariffs import TARIFFS

# The month of issue, the day and revision of the pliego that priced it, its measures, and its sign.
Part = tuple[date, date, int, Mapping[str, str], int]


def sales_in(utility: Utility, issued: Period) -> list[Sale]:
    totals: dict[tuple[date, date, int, str], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for issue_date, priced_on, revision, measures, sign in _parts(utility, issued):
        # §45 has no factors for a distributor's own tariffs.
        energy_and_power = [name for name in measures if name.startswith("kw") and measures["tariff"] in TARIFFS]
        for name, quantity in Determinants(measures).quantities(energy_and_power).items():
            totals[issue_date.replace(day=1), priced_on, revision, measures["tariff"]][name] += sign * quantity
    pliegos = {revision: books.pliegos(utility, revision) for revision in {key[2] for key in totals}}
    return [
        Sale(add_months(month, -1), tariff, pliegos[revision](day), quantities)
        for (month, day, revision, tariff), quantities in totals.items()
    ]


def _parts(utility: Utility, issued: Period) -> Iterator[Part]:
    documents = Document.objects.filter(utility=utility, issue_date__range=(issued.start, issued.last))
    invoices = documents.filter(kind=DocumentKind.INVOICE).values_list(
        "issue_date", "priced_date", "revision", "measures"
    )
    for day, priced, revision, measures in invoices.iterator(5000):
        yield day, priced, revision, measures, 1
    # A note counts with its difference: what it left billed, less what the document before it had.
    corrected = documents.exclude(kind=DocumentKind.INVOICE).values("corrects")
    families = Document.objects.filter(pk__in=corrected) | Document.objects.filter(corrects__in=corrected)
    previous: dict[int, tuple[int, Mapping[str, str]]] = {}
    for pk, corrects, day, priced, revision, measures in families.order_by("pk").values_list(
        "pk", "corrects", "issue_date", "priced_date", "revision", "measures"
    ):
        if corrects and day in issued:
            yield day, priced, revision, measures, 1
            yield day, priced, *previous[corrects], -1
        previous[corrects or pk] = revision, measures
