"""The regime's part of an invoice."""

from typing import Any

from regime_kit.app import Document, InvoiceLayout, use_details
from regime_kit.rules import ContractFacts, Rating
from regimes.gt_cnee.models import Advice


class DistributionInvoice(InvoiceLayout):
    pdf_template = "gt_cnee/document_pdf.html"
    page_template = "gt_cnee/document.html"

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        reviews = list(Advice.objects.filter(contract=contract.id).order_by("-review_date"))
        earlier = next((each for each in reviews if each.review_date <= document.issue_date), None)
        context: dict[str, Any] = {
            "terms": contract.terms_on(document.start_date),
            # The page shows the latest review. The PDF shows what was known on its date, so that it never changes.
            "advice": next((each for each in reviews if each.last_date >= document.start_date), earlier),
            "printed_advice": earlier,
        }
        if rating is None or rating.detail is None:
            return context
        own = {"tariff": rating.detail.tariff, "power_factor": rating.measures.get("power_factor")}
        return context | own | use_details(rating.detail.usage, document.utility.style, document)
