"""The regime's part of an invoice."""

from datetime import date
from fractions import Fraction
from typing import Any

from regime_kit.app import Document, InvoiceLayout, Plot, Utility, bars_and_line, say
from regime_kit.rules import ZERO, ContractFacts, Message, Rating, months_between, product, rounded
from regimes.mx_sur.rules import other_costs
from regimes.mx_sur.rules.inputs import Load, Month


def _chart(month: Month, utility: Utility) -> str:
    cost = dict.fromkeys(month.served, Fraction(0))
    for hour in month.hours:
        cost[hour.day] += Fraction(product(hour.mda_mwh, hour.mda_price))
        cost[hour.day] += Fraction(product(hour.deviation_mwh, hour.mtr_price))
    prices = [cost[day] / Fraction(mwh) if mwh else None for day, mwh in month.daily_settled_mwh.items()]
    return bars_and_line(
        labels=[str(day.day) for day in month.served],
        bars=Plot(say(Message("Metered energy (MWh), bars")), list(month.daily_mwh.values())),
        line=Plot(say(Message("Mean price of the energy (MXN/MWh), line")), prices),
        style=utility.style,
    )


class LastResortInvoice(InvoiceLayout):
    pdf_template = "mx_sur/document_pdf.html"
    page_template = "mx_sur/document.html"

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        utility = document.utility
        span = document.span
        service_start = date.fromisoformat(contract.attributes["service_start"])
        context = {
            "load": Load.on(contract, span.start),
            "service_start": service_start,
            "month_of_service": months_between(service_start, span.start) + 1,
        }
        if rating is None or rating.detail is None:
            return context
        exact = other_costs.by_concept(rating.detail.shares)
        costs = [(name, rounded(amount)) for name, amount in exact.items()]
        total = rounded(sum(exact.values()))
        return context | {
            "measures": rating.measures,
            "other_costs": costs,
            "other_costs_total": total,
            "other_costs_rounding": total - sum((amount for _, amount in costs), ZERO),
            "chart": _chart(rating.detail.month, utility),
        }
