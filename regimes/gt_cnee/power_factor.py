"""§14: finding the users to notify of a low power factor, and recording the notice."""

from datetime import date
from decimal import Decimal

from billing.models import Document
from core.files.columns import as_text
from core.imports.kinds import IMPORT_KINDS
from core.imports.loading import Importer
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.pdf import render_pdf
from core.periods import add_months
from customers.models import Contract
from customers.profiles import PROFILES
from customers.records import record_of
from regimes.gt_cnee.rules.surcharges import MONTHS_TO_CORRECT
from tariffs import books


def low_factors(utility: Utility, **only: object) -> list[tuple[Document, Decimal, Decimal]]:
    """Each contract whose last billed period was under the limit: that document, its factor, and the limit."""
    measured = Document.objects.filter(utility=utility, measures__has_key="power_factor", **only)
    parameters, found = books.parameters(utility, latest_revision()), []
    for document in measured.select_related("contract").order_by("contract", "-period_key", "-pk").distinct("contract"):
        factor, limit = (
            Decimal(document.measures["power_factor"]),
            parameters.at("power_factor_limit", "", document.issue_date),
        )
        if limit and factor < limit.value:
            found.append((document, factor, limit.value))
    return found


def notify(contract: Contract, *, day: date, author: User) -> None:
    record = record_of(contract, contract.terms.get(valid_from=None), PROFILES[contract.utility.regime]) | {
        "pf_notice": day
    }
    importer = Importer(
        kind=IMPORT_KINDS["contracts"], channel=Batch.Channel.BROWSER, utility=contract.utility, author=author
    )
    importer.load_entry({name: as_text(value) for name, value in record.items() if value is not None}, comment="§14")


def letter(document: Document) -> bytes:
    """To the document's recipient. It cites the last period billed by the day of the notice, whenever it is printed."""
    day, utility = date.fromisoformat(document.contract.attributes["pf_notice"]), document.utility
    context = {
        "document": document,
        "cited": low_factors(utility, contract=document.contract, issue_date__lte=day),
        "day": day,
        "due": add_months(day, MONTHS_TO_CORRECT),
    }
    return render_pdf("gt_cnee/power_factor_pdf.html", {**context, "utility": utility, "style": utility.style})
