"""§2.3.2: what a gas invoice shows beyond its lines."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

from regime_kit.app import (
    HALF_CHART,
    WIDE_CHART,
    Document,
    InvoiceLayout,
    Plot,
    bars_and_line,
    holders_own,
    meter_data as metering,
    say,
)
from regime_kit.rules import ContractFacts, Message, Period, Rating, add_months, trimmed
from regimes.mx_gas.rules import bundled, terms, transport
from regimes.mx_gas.rules.accounts import GasAccounts
from regimes.mx_gas.rules.concepts import GAS, HEDGE, LINES
from regimes.mx_gas.rules.estimates import RUNGS

LISTED = ("distribution", "use", "capacity", "service")


def details(
    document: Document, contract: ContractFacts, rated: bundled.Bill | transport.Month | None
) -> dict[str, Any]:
    service = terms.Service.of(contract, document.start_date)
    rules = GasAccounts()
    last_day = max(document.due_date, document.issue_date + timedelta(rules.days_to_pay))
    context = {
        "service": service,
        "modality": terms.MODALITIES[service.modality],
        "basis": terms.BASES["firm" if service.is_firm else "interruptible"],
        "cut_date": last_day + timedelta(1 + rules.extra_notice_days(contract.attributes)),
        "is_estimate": "estimate" in document.measures or (isinstance(rated, bundled.Bill) and rated.usage.is_estimate),
        "has_evidence": "estimate" in document.measures or "deducted:m3" in document.measures,
    }
    if rated is None:
        return context
    context["user_class"] = terms.user_class(service.use, rated.yearly_gj)
    return context | (_bundled(document, rated) if isinstance(rated, bundled.Bill) else _transport(document, rated))


def _bundled(document: Document, bill: bundled.Bill) -> dict[str, Any]:
    prices = bill.prices
    stretches = bill.stretches()
    monthly = bill.monthly_gj
    scopes = [scope for scope in GAS if any(prices.gas(scope, day) for day in bill.services)]

    def charges(day: date) -> tuple[Fraction | None, ...]:
        listed = (prices.optional_charge(name, bill.services[day], day, monthly) for name in LISTED)
        return tuple(
            rate.value if rate else None
            for rate in (*(prices.gas(scope, day) for scope in scopes), prices.hedge(day), *listed)
        )

    rows = []
    for stretch in stretches:
        for values, run in groupby((day for day in bill.services if stretch.first <= day <= stretch.last), charges):
            days = list(run)
            gj = bill.daily_m3 * len(days) * Fraction(bill.heat[days[0]])
            rows.append(
                (days[0], days[-1], stretch.calorific_value, gj, [each and trimmed(each, 4) for each in values])
            )
    return {
        "bill": bill,
        "rung": bill.estimate and RUNGS[bill.estimate.rung],
        "factors": list(dict.fromkeys(each.pressure_factor for each in stretches)),
        "corrected": trimmed(sum(each.m3 * Fraction(each.pressure_factor) for each in stretches), 4),
        "gj": trimmed(bill.gj, 4),
        "meter": next((each.serial for each in bill.contract.meters if each.is_read_on(bill.span.end)), ""),
        "opening": _opening(document, bill),
        "priced": [
            *(
                (label, "$/GJ")
                for label in (*(GAS[scope] for scope in scopes), *(LINES[name] for name in (HEDGE, *LISTED[:-1])))
            ),
            (LINES["service"], Message("$ a month")),
        ],
        "priced_rows": rows,
        **_charts(document, [*bill.history, (bill.span, bill.billed_m3)], Message("m³ billed in each period")),
    }


def _opening(document: Document, bill: bundled.Bill) -> Decimal | None:
    """The last real reading before an estimate."""
    days = (bill.span.start, bill.span.start)
    meters = [each.id for each in bill.contract.meters]
    found = metering.readings(meters=meters, days=days, revision=document.revision) if bill.estimate else {}
    return next((own[days[0]]["m3"].value for own in found.values() if "m3" in own[days[0]]), None)


def _transport(document: Document, month: transport.Month) -> dict[str, Any]:
    earlier = (
        Document.objects.filter(
            contract=document.contract_id,
            period_key__lt=document.period_key,
            pk__lt=document.pk,
            measures__has_key="delivered",
        )
        .order_by("period_key", "-pk")
        .distinct("period_key")
    )
    billed = [(each.span, each.determinants.quantity("delivered")) for each in earlier]
    flows = month.flows.values()
    return {
        "flows": {
            name: sum(getattr(each, name) for each in flows)
            for name in ("confirmed", "injected", "delivered", "balance")
        },
        **_charts(document, [*billed, (month.span, month.delivered)], Message("GJ delivered in each month")),
    }


def _charts(document: Document, periods: list[tuple[Period, Decimal]], title: Message) -> dict[str, str]:
    own = [*holders_own(document, periods[:-1]), periods[-1]]
    year = [(span, used) for span, used in own if span.end >= add_months(document.span.end, -12)]
    labels = [f"{span.last:%m/%y}" for span, _ in year]
    series = Plot(say(title), [used for _, used in year])
    return {
        name: bars_and_line(
            labels=labels, bars=series, line=None, style=document.utility.style, labelled=True, size=size
        )
        for name, size in (("chart", WIDE_CHART), ("printed_chart", HALF_CHART))
    }


class GasInvoice(InvoiceLayout):
    pdf_template = "mx_gas/document_pdf.html"
    page_template = "mx_gas/document.html"

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        return details(document, contract, rating.detail if rating else None)
