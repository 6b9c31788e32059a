"""An adjustment as a PDF and an XLSX, and the quarterly one as a filing for the CNEE."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils import translation

from regime_kit.app import (
    Batch,
    Edition,
    Obligation,
    Report,
    Utility,
    catalogue_of,
    render_pdf,
    sheet_of,
    shown_table,
    versions,
    workbook,
)
from regime_kit.rules import Message, Table, add_months, month_name
from regimes.gt_cnee.adjustments.computation import METHODS, tables_of
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.rules.tariffs import CHARGES, PRICED

PROPOSED = {
    "AT": Message("Quarterly adjustment"),
    "AT_approved": Message("AT approved by the CNEE, if not the computed one"),
    "MR": Message("Amount to recover"),
    "late_interest_rate": Message("Late-interest rate, a month"),
}


def all_tables(adjustment: Adjustment) -> list[Table]:
    """The computation's own, then what it does to each charge."""
    version = versions.Version(adjustment.utility, adjustment.effective_date, adjustment.batch)
    regime = adjustment.utility.regime
    before, after = (
        versions.contents(each, regime)["billed"] for each in (version.without_its_batch(), version.pliego())
    )
    # The adjustment does not reach the prices of the distributor's own rows.
    rows = [(name.scope, CHARGES[name.name], before[name], after[name]) for name in PRICED if after[name] is not None]
    charges = Table(
        Message("Charges"), (Message("Tariff"), Message("Concept"), Message("Before"), Message("After")), rows
    )
    return [*tables_of(adjustment), *([charges] if rows else [])]


def context_of(adjustment: Adjustment) -> dict[str, Any]:
    figures = adjustment.figures
    version = versions.Version(adjustment.utility, adjustment.effective_date, adjustment.batch)
    return {
        "lacking": versions.lacking(version.pliego(), adjustment.utility.regime) if adjustment.batch else [],
        "catalogue": catalogue_of(adjustment.utility),
        "adjustment": adjustment,
        "utility": adjustment.utility,
        "style": adjustment.utility.style,
        "paragraphs": METHODS[adjustment.kind].paragraphs,
        "headline": [(label, Decimal(figures[name])) for name, label in PROPOSED.items() if name in figures],
        "tables": [shown_table(table) for table in all_tables(adjustment)] if adjustment.batch else [],
    }


def pdf_of(adjustment: Adjustment, regulator: str = "") -> bytes:
    with translation.override("es"):
        return render_pdf("gt_cnee/adjustment_pdf.html", {**context_of(adjustment), "regulator": regulator})


def xlsx_of(adjustment: Adjustment) -> bytes:
    with translation.override("es"):
        summary = Table(Message("Summary"), (Message("Concept"), Message("Value")), context_of(adjustment)["headline"])
        return workbook([sheet_of(table) for table in (*all_tables(adjustment), summary) if table.rows])


def _standing(utility: Utility, kind: str) -> dict[str, Adjustment]:
    """The latest quarterly adjustment that was not rejected, by its first purchase month."""
    computed = Adjustment.objects.filter(utility=utility, kind=kind, batch__isnull=False)
    kept = computed.exclude(batch__status__in=Batch.VOID).select_related("batch", "utility").order_by("pk")
    return {month_name(add_months(each.effective_date, -4)): each for each in kept}


def _obligation(subject: str, adjustment: Adjustment) -> Obligation:
    """The pliego sets no day for this filing. Regulators read its description, which so holds no draft figure."""
    day = adjustment.effective_date
    if adjustment.batch and adjustment.batch.status == Batch.Status.DRAFT:
        missing = [Message("The adjustment is a draft, which a manager has yet to approve.")]
        facts = f"{adjustment.pk} draft"
        return Obligation(subject=subject, description=f"AT · {day}", due_date=None, missing=missing, facts=facts)
    description = f"AT {adjustment.figures['AT']} · {day}"
    return Obligation(subject=subject, description=description, due_date=None, facts=str(adjustment.pk))


class QuarterlyFiling(Report):
    name = "adjustment"
    title = Message("Quarterly adjustment")
    regime = "gt_cnee"
    subject_option = "period"
    kind: str = Adjustment.Kind.QUARTERLY

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        return [_obligation(subject, each) for subject, each in _standing(utility, self.kind).items()]

    def files(self, edition: Edition) -> dict[str, bytes]:
        adjustment = _standing(edition.utility, self.kind)[edition.obligation.subject]
        return {
            "ajuste-trimestral.pdf": pdf_of(adjustment, edition.regulator),
            "ajuste-trimestral.xlsx": xlsx_of(adjustment),
        }


class SocialFiling(QuarterlyFiling):
    name = "social_adjustment"
    title = Message("Quarterly adjustment of Tarifa Social")
    kind = Adjustment.Kind.SOCIAL
