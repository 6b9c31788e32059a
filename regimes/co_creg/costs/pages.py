"""Staff's pages about unit costs."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse

from regime_kit.app import (
    STAFF,
    Batch,
    Typed,
    Utility,
    enter,
    entry_url,
    find,
    import_url,
    is_confirmed,
    latest_revision,
    of_a_utility,
    page,
    parse_day,
    pdf_or_refusal,
    signed_in,
    worksheet,
)
from regime_kit.rules import Column, Day, Message, Refused, month_name
from regimes.co_creg import stored
from regimes.co_creg.contracts import LEVEL
from regimes.co_creg.costs import sheet, worksheets
from regimes.co_creg.identity import CODE
from regimes.co_creg.imports.costs import COT, MONTH, PARTS, REBATE, UnitCosts
from regimes.co_creg.models import UnitCost
from regimes.co_creg.rules.terms import SUBSIDISED

COSTS = Message("Costs and publication")
COMPUTE = Message("Work out a month")
PUBLISH = Message("Publish")
ALPHA = Message("Factor α′")


def address(route: str, utility: Utility, query: str = "") -> str:
    return f"{reverse(f'co_creg:{route}')}?utility={utility.code}{query}"


def submit(request: HttpRequest, utility: Utility, kind: str, records: Sequence[Mapping[str, Any]]) -> list[Message]:
    batch = enter(
        kind, *records, utility=utility, author=signed_in(request), comment="", is_confirmed=is_confirmed(request)
    )
    if batch.status == Batch.Status.DRAFT:
        return [Message("Saved as a draft. A manager other than you must approve it.")]
    return [Message("Saved.") if batch.added or batch.changed else Message("Nothing changed.")]


@of_a_utility(COSTS, CODE)
def costs(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    levels = [
        sheet.shown(each, each.costs, utility.style) for each in stored.schedule(utility, latest_revision()).levels
    ]
    links = [
        (Message("Enter a published cost"), entry_url("unit_costs", utility=utility.code)),
        (COMPUTE, address("compute", utility)),
        (Message("Import"), import_url("unit_costs")),
        (ALPHA, address("alpha", utility)),
        (Message("Every entry"), f"{reverse('admin:co_creg_unitcost_changelist')}?utility={utility.pk}"),
    ]
    drafts = Batch.objects.filter(utility=utility, kind="unit_costs", status=Batch.Status.DRAFT)
    return page(
        request,
        "co_creg/costs.html",
        f"{title} · {utility.code}",
        utility=utility,
        style=utility.style,
        levels=levels,
        links=links,
        drafts=drafts,
        works_here=True,
    )


@of_a_utility(COMPUTE, CODE)
def compute(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    figures = [replace(each, required=False) for each in (*PARTS.values(), COT, REBATE)]

    def work(typed: Typed) -> worksheets.Proposal:
        return worksheets.compute(
            utility, typed["level"], typed["month"], {each.name: typed[each.name] for each in figures}
        )

    return worksheet(
        request,
        title,
        utility,
        columns=[LEVEL, MONTH, *figures],
        initial={"month": month_name(utility.today())},
        work=lambda typed: work(typed).tables,
        hint=Message(
            "Left empty, G is the latest purchase average, T and D are the approved charges at the latest IPP, and the "
            "rest repeat the month before. CREG 119/2007's own formula for G is not at hand."
        ),
        action=(
            Message("Save as computed"),
            lambda typed: submit(request, utility, "unit_costs", work(typed).records),
        ),
        links=[
            (COSTS, address("costs", utility)),
            (Message("Enter a parameter"), entry_url("parameters", utility=utility.code)),
        ],
        then=address("costs", utility),
    )


@of_a_utility(PUBLISH, CODE)
def publish(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def work(typed: Typed) -> worksheets.Proposal:
        entered = {name: typed[name] for name in SUBSIDISED if typed[name] is not None}
        return worksheets.publish(utility, typed["month"], typed["day"], typed["level"], entered)

    return worksheet(
        request,
        title,
        utility,
        columns=[
            MONTH,
            Column("day", Message("Published on"), Day()),
            replace(LEVEL, required=False, help=Message("If empty, every level.")),
            *(each for each in UnitCosts.layout if each.name in SUBSIDISED),
        ],
        initial={"month": month_name(utility.today()), "day": utility.today()},
        work=lambda typed: work(typed).tables,
        hint=Message("The tariffs are in force from that day, once a second person approves them."),
        action=(
            Message("Send for approval"),
            lambda typed: submit(request, utility, "unit_costs", work(typed).records),
        ),
        then=address("costs", utility),
    )


@of_a_utility(ALPHA, CODE)
def alpha(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    return worksheet(
        request,
        title,
        utility,
        columns=[MONTH],
        initial={"month": month_name(utility.today())},
        work=lambda typed: worksheets.alpha(utility, typed["month"]),
        hint=Message(
            "Circular 003: the tariff in force at the end of the month before, over that month's computed CU."
        ),
    )


def sheet_day(batch: Batch) -> date | None:
    """Of a batch that publishes costs."""
    rows = UnitCost.objects.filter(batch=batch, withdraw=False).values_list("published_date", flat=True)
    return max(filter(None, rows), default=None)


def batch_sheet(request: HttpRequest, pk: int) -> HttpResponseBase:
    """The sheet as it stands with that batch, approved or not: on the day asked, or on its last publication's."""
    batch = find(request, Batch.objects.exclude(status__in=Batch.VOID), roles=STAFF, pk=pk)
    if (utility := batch.utility) is None or (day := sheet_day(batch)) is None:
        raise Http404
    with contextlib.suppress(Refused):
        day = parse_day(request.GET.get("date", ""))
    revision = latest_revision()
    draft = None if batch.revision else batch
    tariffs = stored.tariffs(utility, revision, draft)
    hours = stored.hours(utility, revision)
    return pdf_or_refusal(
        request,
        lambda: sheet.paper(utility, tariffs, hours, day, is_draft=bool(draft)).pdf(),
        f"tarifas-{day}",
        back=address("costs", utility),
    )
