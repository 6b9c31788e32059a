"""A regime's part of a document's PDF and of its page."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.utils.functional import lazy
from django.utils.safestring import SafeString

from billing.models import Document
from billing.rating.explanations import demand_step
from billing.rating.together import read_together
from billing.values.lines import Rating
from core.output.charts import HALF, WIDE, Plot, bars_and_line
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.periods import Period
from core.values.wording import say
from customers.facts import ContractFacts
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import Usage

_lazy_chart = lazy(bars_and_line, SafeString)


class InvoiceLayout:
    # Both get `details` as context.
    pdf_template = "billing/document_pdf.html"
    page_template = ""

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        """Context for the regime's templates. `rating` is None if the document no longer replays."""
        return {}


def holders_own(document: Document, periods: Sequence[tuple[Period, Decimal]]) -> list[tuple[Period, Decimal]]:
    """Where the contract changed hands, a document shows none of an earlier holder's use."""
    since = _last_day_of_other_holders(document)
    return [(span, used) for span, used in periods if span.start > since]


@read_together
def _last_day_of_other_holders(documents: Sequence[Document]) -> dict[int, date]:
    own = Document.objects.filter(contract__any={each.contract_id for each in documents})
    by_contract: dict[int, list[Any]] = defaultdict(list)
    for contract, *rest in own.values_list("contract", "customer", "period_key", "last_date"):
        by_contract[contract].append(rest)
    return {
        each.pk: max(
            (
                last
                for holder, key, last in by_contract[each.contract_id]
                if holder != each.customer_id and key < each.period_key
            ),
            default=date.min,
        )
        for each in documents
    }


def use_details(usage: Usage, style: NumberStyle, document: Document | None = None) -> dict[str, Any]:
    """Context for `billing/readings.html`, and the chart of an electricity bill's history."""
    history = holders_own(document, usage.history) if document else usage.history
    periods = [*history, (usage.span, usage.total)]
    title = Message("kWh in each period") if "m3" not in usage.quantities else Message("m³ in each period")
    series = Plot(say(title), [total for _, total in periods])
    labels = [f"{span.last:%m/%y}" for span, _ in periods]
    # A page shows one size and a PDF the other, and each is drawn only if it is shown.
    chart = partial(_lazy_chart, labels=labels, bars=series, line=None, style=style, labelled=True)
    return {
        "usage": usage,
        "daily_kwh": usage.total / usage.span.days,
        "legs": [(leg, REGISTER_NAMES[leg.register]) for leg in usage.legs],
        "demand_step": demand_step(usage) if usage.steps else None,
        "quantities": [(REGISTER_NAMES[name], value) for name, value in usage.quantities.items()],
        "chart": chart(size=WIDE),
        "printed_chart": chart(size=HALF),
    }


def schedule_details(document: Document, rating: Rating | None) -> dict[str, Any]:
    """A schedule's balances; and, where its rows are the whole supply, the use that they billed."""
    if rating is None or (scheduled := rating.scheduled) is None:
        return {}
    usage = scheduled.usage
    shows_use = scheduled.is_whole_supply and usage.quantities
    return {
        "balances": scheduled.balances,
        "own_use": use_details(usage, document.utility.style, document) if shows_use else None,
    }
