"""The regime's part of an invoice."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from regime_kit.app import Document, DocumentKind, DocumentLine, InvoiceLayout, books, read_together, use_details
from regime_kit.rules import LATE_INTEREST, MONTHLY_RATE, ZERO, ContractFacts, Rating, rounded
from regimes.gt_cnee import final_consumers
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules.accounts import UserAccounts


class DistributionInvoice(InvoiceLayout):
    pdf_template = "gt_cnee/document_pdf.html"
    page_template = "gt_cnee/document.html"

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        reviews = _reviews(document)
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


@read_together
def _reviews(documents: Sequence[Document]) -> dict[int, list[Advice]]:
    """Those of its contract, the latest first."""
    by_contract = defaultdict(list)
    for each in Advice.objects.filter(contract__any={each.contract_id for each in documents}).order_by("-review_date"):
        by_contract[each.contract_id].append(each)
    return {each.pk: by_contract[each.contract_id] for each in documents}


@read_together
def _bearing_interest(documents: Sequence[Document]) -> dict[int, Decimal]:
    lines = DocumentLine.objects.filter(document__in=documents).order_by()
    bearing = lines.exclude(concept__in=(*UserAccounts().bear_no_interest, LATE_INTEREST))
    return defaultdict(Decimal, bearing.values_list("document").annotate(Sum("amount")))


def _announced_interest(document: Document) -> Decimal | None:
    """What paying it late would cost, where that is one fixed sum."""
    rules = UserAccounts()
    if document.kind != DocumentKind.INVOICE or not (document.statement or {}).get("since"):
        return None
    parameters = books.parameters(document.utility, document.revision)
    rate = parameters.at(MONTHLY_RATE.name, "", document.issue_date)
    if not (rate and rules.charges_a_whole_month(parameters, document.issue_date)):
        return None
    return max(rounded(_bearing_interest(document) * rate.value), ZERO)
