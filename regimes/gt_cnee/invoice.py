"""The regime's part of an invoice."""

from decimal import Decimal
from typing import Any

from regime_kit.app import Document, DocumentKind, DocumentLine, InvoiceLayout, books, use_details
from regime_kit.rules import LATE_INTEREST, MONTHLY_RATE, ZERO, ContractFacts, Rating, rounded
from regimes.gt_cnee import final_consumers
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules.accounts import UserAccounts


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
            "late_sum": _announced_interest(document),
            "cf_warning": final_consumers.warning_of(document),
        }
        if rating is None or rating.detail is None:
            return context
        own = {"tariff": rating.detail.tariff, "power_factor": rating.measures.get("power_factor")}
        return context | own | use_details(rating.detail.usage, document.utility.style, document)


def _announced_interest(document: Document) -> Decimal | None:
    """What paying it late would cost, where that is one fixed sum."""
    rules = UserAccounts()
    if document.kind != DocumentKind.INVOICE or not (document.statement or {}).get("since"):
        return None
    parameters = books.parameters(document.utility, document.revision)
    rate = parameters.at(MONTHLY_RATE.name, "", document.issue_date)
    if not (rate and rules.charges_a_whole_month(parameters, document.issue_date)):
        return None
    bearing = DocumentLine.objects.filter(document=document).exclude(
        concept__in=(*rules.bear_no_interest, LATE_INTEREST)
    )
    return max(rounded(sum((line.amount for line in bearing), ZERO) * rate.value), ZERO)
