"""§14: finding the users to notify of a low power factor, and recording the notice."""

from datetime import date
from decimal import Decimal

from regime_kit.app import Contract, Document, Terms, User, Utility, amend, books, latest_revision, render_pdf
from regime_kit.rules import add_months
from regimes.gt_cnee.rules.surcharges import MONTHS_TO_CORRECT
from regimes.gt_cnee.rules.tariffs import TARIFFS


def low_factors(utility: Utility, **only: object) -> list[tuple[Document, Decimal, Decimal]]:
    """Each contract whose last billed period was under the limit: that document, its factor, and the limit."""
    with_demand = Terms.objects.filter(tariff__in=[code for code, each in TARIFFS.items() if each.has_demand])
    documents = Document.objects.filter(contract__any=set(with_demand.values_list("contract", flat=True)))
    measured = documents.filter(utility=utility, measures__has_key="power_factor", **only)
    parameters = books.parameters(utility, latest_revision())
    found = []
    for document in measured.select_related("contract").order_by("contract", "-period_key", "-pk").distinct("contract"):
        factor = document.determinants.quantity("power_factor")
        limit = parameters.at("power_factor_limit", "", document.issue_date)
        if limit and factor < limit.value:
            found.append((document, factor, limit.value))
    return found


def notify(contract: Contract, *, day: date, author: User) -> None:
    amend(contract, {"pf_notice": day}, author=author, comment="§14")


def letter(document: Document) -> bytes:
    """To the document's recipient. It cites the last period billed by the day of the notice, whenever it is printed."""
    day = date.fromisoformat(document.contract.attributes["pf_notice"])
    utility = document.utility
    context = {
        "document": document,
        "cited": low_factors(utility, contract=document.contract, issue_date__lte=day),
        "day": day,
        "due": add_months(day, MONTHS_TO_CORRECT),
    }
    return render_pdf("gt_cnee/power_factor_pdf.html", {**context, "utility": utility, "style": utility.style})
