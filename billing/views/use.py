"""A contract's use, for staff: its history, its load curve, and the month's findings with what to do about them."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.explain import use_history
from billing.rating.rater import RATERS
from billing.runs import validation
from core.backoffice.addresses import entry_url
from core.files.dates import parse_day
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.imports.revisions import latest_revision
from core.output.charts import Plot, bars_and_line
from core.values.messages import Refused
from core.values.periods import Period, add_months, parse_month
from core.values.roles import STAFF
from core.web.pages import download, find, page, show_refusal, signed_in
from customers.facts import ContractFacts
from customers.metering import intervals, stored
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.steps import QUARTER_HOUR
from customers.models import Contract, Reading
from customers.selection import facts_of


def use(request: HttpRequest, pk: int) -> Any:
    contract = find(request, Contract.objects.select_related("utility"), roles=STAFF, pk=pk)
    utility = contract.utility
    (facts,) = facts_of(Contract.objects.filter(pk=pk))
    month = _month(request, contract, facts)
    today = utility.today()
    periods = validation.measured(utility, [facts], month, today)
    if request.method == "POST":
        return _act(request, contract, periods)
    history = use_history.history_of(contract, month)
    if "export" in request.GET:
        sheet = use_history.sheet_of(history, contract)
        return download(sheet_bytes(sheet, file_format="xlsx"), f"{contract.code}.xlsx", CONTENT_TYPES["xlsx"])
    window = Period(add_months(month, -use_history.MONTHS), add_months(month, 2))
    readings = Reading.objects.in_force().filter(meter__contract=contract, date__range=(window.start, window.last))
    new_data = {"utility": utility.code, "meter": facts.meters[-1].serial if facts.meters else ""}
    return page(
        request,
        "billing/use.html",
        _("Use") + f" · {contract.code}",
        contract=contract,
        style=utility.style,
        month=month,
        neighbours=(add_months(month, -1), add_months(month, 1)),
        periods=[
            (
                subject,
                usage,
                [(REGISTER_NAMES[name], value) for name, value in usage.quantities.items()],
                any(f.is_gap for f in usage.findings),
            )
            for subject, usage in periods
        ],
        history_chart=use_history.chart_of(history, contract),
        readings=_reading_rows(readings, utility.code),
        new_reading_url=entry_url("readings", **new_data),
        **_curves(request, contract, facts, month, new_data),
    )


def _month(request: HttpRequest, contract: Contract, facts: ContractFacts) -> date:
    try:
        return parse_month(request.GET.get("period", ""))
    except ValueError:
        return (RATERS[contract.utility.regime].portal.last_measured(facts) or contract.utility.today()).replace(day=1)


def _act(request: HttpRequest, contract: Contract, periods: Any) -> HttpResponse:
    utility = contract.utility
    estimate = "estimate" in request.POST
    for subject, usage in periods:
        if str(subject.key) == request.POST.get("key"):
            try:
                reason = request.POST.get("reason", "").replace("\0", "")
                author = signed_in(request)
                validation.resolve(
                    utility=utility,
                    subject=subject,
                    usage=usage,
                    estimate=estimate,
                    reason=reason,
                    author=author,
                    today=utility.today(),
                )
                messages.success(
                    request, _("Estimated. Run the period again to bill it.") if estimate else _("Accepted.")
                )
            except Refused as refusal:
                show_refusal(request, refusal)
    return redirect(request.get_full_path())


def _reading_rows(readings: Any, utility: str) -> list[tuple[Reading, str]]:
    """Each reading, newest first, with the address of its correction unless it has been superseded."""
    rows = []
    seen = set()
    for each in readings.select_related("meter", "batch__author").order_by("-date", "register", "-batch__revision"):
        key = {"meter": each.meter.serial, "date": each.date, "register": each.register}
        url = entry_url("readings", utility=utility, locked="meter,date,register", value=each.value, **key)
        rows.append((each, "" if str(key) in seen else url))
        seen.add(str(key))
    return rows


def _curves(
    request: HttpRequest, contract: Contract, facts: ContractFacts, month: date, new_data: Any
) -> dict[str, Any]:
    span = Period.month_of(month)
    style = contract.utility.style
    found = stored.curves(
        meters=[meter.id for meter in facts.meters], days=(span.start, span.last), revision=latest_revision()
    )
    curves = {day: curve for day, curve in intervals.curves_of(facts, found, span).items() if curve}
    if not curves:
        return {}
    kw = {day: curve.demands for day, curve in curves.items()}
    peaks = {day: curve.peak for day, curve in curves.items()}
    try:
        day = parse_day(request.GET.get("day", ""))
    except Refused:
        day = date.min
    day = day if day in curves else max(peaks, key=peaks.__getitem__)
    starts = intervals.starts_of(day, contract.utility.time_zone, curves[day].step)
    title = _("Demand each quarter-hour (kW)")
    if curves[day].step != QUARTER_HOUR:
        title = _("Demand every %(minutes)s minutes (kW)") % {"minutes": curves[day].step}
    totals = [sum(filter(None, curves[each].kwh), Decimal(0)) if each in curves else None for each in span]
    return {
        "day": day,
        "curve_days": list(curves),
        "new_interval_url": entry_url("intervals", **new_data, start=f"{day} 00:00"),
        "month_chart": bars_and_line(
            labels=[str(each.day) for each in span],
            bars=Plot(_("Energy each day (kWh), bars"), totals),
            line=Plot(_("Maximum demand (kW), line"), [peaks.get(each) for each in span]),
            style=style,
        ),
        "day_chart": bars_and_line(
            labels=[f"{start:%H:%M}" if start.hour % 2 == start.minute == 0 else "" for start in starts],
            bars=Plot(title, (kw[day] + [None] * len(starts))[: len(starts)]),
            line=None,
            style=style,
        ),
    }
