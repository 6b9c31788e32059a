"""The regime's part of an invoice."""

from typing import Any

from regime_kit.app import Document, DocumentKind, InvoiceLayout, notices, use_details
from regime_kit.rules import DAY, ContractFacts, Rating, trimmed
from regimes.co_creg.rules import bill
from regimes.co_creg.rules.changes import REMEDIES_SHOWN
from regimes.co_creg.rules.terms import MEAN, TARIFFS, Service


class RetailInvoice(InvoiceLayout):
    pdf_template = "co_creg/document_pdf.html"
    page_template = "co_creg/document.html"

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        service = Service.of(contract, document.start_date, document.rated_by)
        context: dict[str, Any] = {"service": service, "tariff": TARIFFS.get(service.tariff, service.tariff)}
        if document.kind == DocumentKind.INVOICE and document.rated_by.includes(REMEDIES_SHOWN):
            # The soonest: after a notice delivered on the first day that it is overdue.
            days = notices.policy_days(document.utility, "notice_days", document.issue_date, document.revision)
            context["cut_off_date"] = document.due_date + DAY * (1 + days)
        if rating is None or (rated := rating.detail) is None:
            return context
        if subsidy := next((line for line in rating.lines if line.concept == "subsidy"), None):
            context |= {
                "subsistence": trimmed(bill.period_subsistence(rated), 3),
                "subsidised": rated.tariffs.subsidised(rated.cost, service.tariff).value,
                "subsidy_share": -100 * (subsidy.rate or 0) / rated.cost.applied,
                "subsidy": -subsidy.amount,
            }
        slices = rated.slices() if service.pricing != MEAN else ()
        return (
            context
            | {"cost": rated.cost, "slices": slices}
            | use_details(rated.usage, document.utility.style, document)
        )
