"""Pages that need no sign-in."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse

from regime_kit.app import (
    Utility,
    asked_day,
    describe,
    latest_revision,
    page,
    pdf_or_refusal,
    publishers,
    quarter_name,
    say,
    shown_table,
    span_of,
)
from regime_kit.rules import Message, Period, Table, add_months
from regimes.co_creg import quality, stored
from regimes.co_creg.costs import sheet
from regimes.co_creg.identity import CODE

# §3.5: the last quarter, and two years before it.
QUARTERS_SHOWN = 9


def _retailer(code: str) -> Utility:
    return get_object_or_404(publishers(), code=code, regime=CODE)


@login_not_required
def tariff_sheet(request: HttpRequest, code: str) -> HttpResponseBase:
    utility = _retailer(code)
    revision = latest_revision()
    day = asked_day(request, utility)
    tariffs = stored.tariffs(utility, revision)
    hours = stored.hours(utility, revision)
    back = f"{reverse('public_utility', args=[code])}?date={day}"
    return pdf_or_refusal(request, lambda: sheet.paper(utility, tariffs, hours, day).pdf(), f"tarifas-{day}", back=back)


@login_not_required
def history(request: HttpRequest, code: str) -> HttpResponseBase:
    utility = _retailer(code)
    levels = [
        sheet.shown(each, each.publications, utility.style)
        for each in stored.schedule(utility, latest_revision()).levels
        if each.publications
    ]
    links = [(Message("Tariffs"), reverse("public_utility", args=[code]))]
    return page(
        request,
        "co_creg/costs.html",
        f"{say(sheet.HISTORY)} · {utility.name}",
        utility=utility,
        style=utility.style,
        levels=levels,
        links=links,
    )


@login_not_required
def indicators(request: HttpRequest, code: str) -> HttpResponseBase:
    utility = _retailer(code)
    end = span_of(quarter_name(utility.today())).start
    first = quality.first_month(utility)
    spans = [Period(add_months(end, -3 * ago - 3), add_months(end, -3 * ago)) for ago in range(QUARTERS_SHOWN)]
    spans = [each for each in spans if first and first < each.end]
    found = quality.tallies(utility, Period(spans[-1].start, end)) if spans else {}
    quarters = [
        [
            shown_table(Table(Message("%(label)s", label=describe(span)), table.header, table.rows))
            for table in quality.tables_of({month: each for month, each in found.items() if month in span})
        ]
        for span in spans
    ]
    title = f"{say(sheet.QUALITY)} · {utility.name}"
    return page(
        request,
        "co_creg/quality.html",
        title,
        utility=utility,
        style=utility.style,
        quarters=quarters,
        warning=quality.IS_A_DRAFT,
    )
