"""Starting a what-if, its results, and its part of the page on which a change is approved."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.explain.line_explanation import sheet_of
from billing.models import Run
from billing.rating.rater import RATERS
from billing.runs import lifecycle
from billing.runs.tasks import dispatch
from billing.values.lines import Table
from billing.what_if import scenario
from billing.what_if.outcome import EDGES, Change, Outcome
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column, Month, Number
from core.files.sheets import CONTENT_TYPES, workbook
from core.imports.kinds import IMPORT_KINDS, title_of
from core.imports.revisions import latest_revision
from core.models import Batch, Utility
from core.output.charts import Plot, bars_and_line
from core.values.messages import Message, Refused
from core.values.money import rounded
from core.values.periods import Period, month_name
from core.values.wording import say
from core.web.pages import chosen_utility, download, page, signed_in
from tariffs import books
from tariffs.schedules.vocabulary import catalogue_of

TITLE = Message("What if")
TYPED_ROWS = 3


def _drafts(utility: Utility) -> list[Batch]:
    kinds = [name for name, kind in IMPORT_KINDS.items() if kind.sets_prices]
    return list(Batch.objects.filter(utility=utility, status=Batch.Status.DRAFT, kind__in=kinds, withdraws=None))


def _changeable(utility: Utility, period: date) -> Iterator[tuple[tuple[str, str, str], Message]]:
    catalogue = catalogue_of(utility)
    pliego = books.pliegos(utility, latest_revision())(Period.month_of(period).last)
    parameters = [("parameter", name, found.value) for name, found in catalogue.in_force(pliego.parameters, pliego.day)]
    charges = [("charge", name, pliego.price(*name).value) for name in catalogue.listed(pliego)]
    for key, own, title in RATERS[utility.regime].changeable(utility, period):
        yield (
            key,
            Message("%(name)s = %(value)s", name=Message("%(label)s (%(unit)s)", label=title, unit=key[2]), value=own),
        )
    for part, name, value in (*charges, *parameters):
        if value is not None and not (part == "parameter" and catalogue[name.name].monthly):
            yield (part, *name), Message("%(name)s = %(value)s", name=catalogue.name_of(*name), value=value)


def start(request: HttpRequest) -> HttpResponse:
    if not isinstance(utility := chosen_utility(request, say(TITLE)), Utility):
        return utility
    last = scenario.last_billed(utility)
    drafts = {str(each.pk): each for each in _drafts(utility)}
    labels = {"|".join(key): label for key, label in _changeable(utility, last or utility.today())}
    named = {key: Message("%(kind)s: %(name)s", kind=title_of(each), name=str(each)) for key, each in drafts.items()}
    columns = [
        Column("period", Message("Period already billed"), Month()),
        Column("draft", Message("Draft to suppose approved"), Choice(tuple(named), named), required=False),
    ]
    for n in range(1, TYPED_ROWS + 1):
        columns += [
            Column(f"name{n}", Message("Change %(n)s", n=n), Choice(tuple(labels), labels), required=False),
            Column(f"value{n}", Message("New value %(n)s", n=n), Number(), required=False),
        ]

    def perform(typed: Typed) -> HttpResponse:
        changes = dict(_typed_change(utility, typed, n) for n in range(1, TYPED_ROWS + 1) if _is_typed(typed, n))
        asked: dict[str, Any] = {"period": typed["period"], "draft": drafts.get(typed["draft"]), "typed": changes}
        dispatch(run := scenario.plan(utility=utility, **asked, author=signed_in(request)))
        return redirect("admin:billing_run_change", run.pk)

    return ask(
        request,
        f"{say(TITLE)} · {utility.code}",
        columns=columns,
        perform=perform,
        style=utility.style,
        initial={"period": last and month_name(last), "draft": request.GET.get("draft")},
        hint=Message("The period's bills are rated again as if the change had been in force. Nothing is issued."),
        submit=_("Calculate"),
    )


def _is_typed(typed: Typed, n: int) -> bool:
    if (typed[f"name{n}"] is None) != (typed[f"value{n}"] is None):
        raise Refused(Message("Change %(n)s needs both what changes and its new value.", n=n))
    return typed[f"name{n}"] is not None


def _typed_change(utility: Utility, typed: Typed, n: int) -> tuple[tuple[str, str, str], Decimal]:
    part, name, scope = typed[f"name{n}"].split("|", 2)
    limits = catalogue_of(utility)[name].limits if part == "parameter" else Number(least=0)
    return (part, name, scope), Decimal(replace(limits, whole=False).check(typed[f"value{n}"]))


def outcome_of(run: Run) -> Outcome:
    return Outcome.sum_of(result["what_if"] for result in run.chunks.values_list("result", flat=True) if result)


def _context(run: Run) -> dict[str, Any]:
    state = lifecycle.state_of(run, now=timezone.now())
    if run.status != Run.Status.DONE:
        return state
    outcome = outcome_of(run)
    edges = [f"≤{edge}%" for edge in EDGES] + [f">{EDGES[-1]}%"]
    labels = [*(f"↓ {each}" for each in reversed(edges)), "=", *(f"↑ {each}" for each in edges)]
    bars = Plot(_("Bills, by how much each falls or rises"), outcome.bars)
    return state | {
        "outcome": outcome,
        "revenue": sorted(outcome.revenue.items()),
        "tally": lifecycle.tally_of(run),
        "unit": RATERS[run.utility.regime].use_unit,
        "chart": bars_and_line(labels=labels, bars=bars, line=None, style=run.utility.style, labelled=True),
        "bars": list(zip(labels, outcome.bars, strict=True)),
    }


def result(request: HttpRequest, run: Run) -> HttpResponseBase:
    context = _context(run)
    if "export" in request.GET and "outcome" in context:
        content = workbook([sheet_of(each) for each in _tables(context)])
        return download(content, f"{run.utility.code}-{run.pk}.xlsx", CONTENT_TYPES["xlsx"])
    draft = Batch.objects.filter(pk=run.options["batch"]).first()
    catalogue = catalogue_of(run.utility)
    typed = [(catalogue.name_of(name, scope), Decimal(value)) for _part, name, scope, value in run.options["typed"]]
    return page(request, "billing/what_if.html", str(run), **context, draft=draft, typed=typed)


def _tables(context: dict[str, Any]) -> Iterator[Table]:
    def figures(each: Change) -> tuple[Any, ...]:
        return each.before, each.after, each.amount, None if each.percent is None else rounded(each.percent)

    outcome = context["outcome"]
    tariff = Message("Tariff")
    compared = (Message("As billed"), Message("With the change"), Message("Difference"), "%")
    rows = [(name, each.bills, *figures(each)) for name, each in context["revenue"]]
    yield Table(Message("Revenue by tariff, before taxes"), (tariff, Message("Bills"), *compared), rows)
    yield Table(Message("Histogram"), (Message("Variation"), Message("Bills")), context["bars"])
    for title, changes in (
        (Message("Typical bills"), outcome.typical),
        (Message("Who gains most"), outcome.gains),
        (Message("Who loses most"), outcome.losses),
    ):
        header = (Message("Invoice"), Message("Contract"), tariff, *compared)
        yield Table(title, header, [(each.number, each.contract, each.tariff, *figures(each)) for each in changes])


def panel(request: HttpRequest, batch: Batch) -> str:
    """A draft's first reader starts it, on the last period billed."""
    if (utility := batch.utility) is None:
        return ""
    run = Run.objects.filter(utility=utility, kind=Run.Kind.WHAT_IF, options__batch=batch.pk, options__typed=[]).first()
    if run is None and batch in _drafts(utility) and (period := scenario.last_billed(utility)):
        run = scenario.plan(utility=utility, period=period, draft=batch, author=signed_in(request))
        try:
            dispatch(run)
        except Refused:
            # Its page says that it stopped, and can resume it.
            run.status = Run.Status.FAILED
            run.save()
        run.refresh_from_db()
    return render_to_string("billing/what_if_panel.html", {**_context(run), "batch": batch}) if run else ""
