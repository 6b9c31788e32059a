"""A regime's part of a document's PDF and of its page."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max

from billing.models import Document
from billing.rating.explanations import demand_step
from billing.values.lines import Rating
from core.output.charts import Plot, bars_and_line
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.periods import Period
from core.values.wording import say
from customers.facts import ContractFacts
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import Usage


class InvoiceLayout:
    # Both get `details` as context.
    pdf_template = "billing/document_pdf.html"
    page_template = ""

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        """Context for the regime's templates. `rating` is None if the document no longer replays."""
        return {}


def holders_own(document: Document, periods: Sequence[tuple[Period, Decimal]]) -> list[tuple[Period, Decimal]]:
    """Where the contract changed hands, a document shows none of an earlier holder's use."""
    others = Document.objects.filter(contract=document.contract_id, period_key__lt=document.period_key)
    since = others.exclude(customer=document.customer_id).aggregate(day=Max("last_date", default=date.min))["day"]
    return [(span, used) for span, used in periods if span.start > since]


def use_details(usage: Usage, style: NumberStyle, document: Document | None = None) -> dict[str, Any]:
    """Context for `billing/readings.html`, and the chart of an electricity bill's history."""
    history = holders_own(document, usage.history) if document else usage.history
    periods = [*history, (usage.span, usage.total)]
    title = Message("kWh in each period") if "m3" not in usage.quantities else Message("m³ in each period")
    series = Plot(say(title), [total for _, total in periods])
    return {
        "usage": usage,
        "daily_kwh": usage.total / usage.span.days,
        "legs": [(leg, REGISTER_NAMES[leg.register]) for leg in usage.legs],
        "demand_step": demand_step(usage) if usage.steps else None,
        "quantities": [(REGISTER_NAMES[name], value) for name, value in usage.quantities.items()],
        "chart": bars_and_line(
            labels=[f"{span.last:%m/%y}" for span, _ in periods], bars=series, line=None, style=style, labelled=True
        ),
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
