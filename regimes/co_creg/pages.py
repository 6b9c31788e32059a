"""Staff's pages about remuneration, quality, and the balance of subsidies."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse

from regime_kit.app import (
    Paper,
    Typed,
    Utility,
    describe,
    entry_url,
    import_url,
    of_a_utility,
    quarter_name,
    span_of,
    worksheet,
)
from regime_kit.rules import Choice, Column, Message, Name, Period, Refused, Table, month_name
from regimes.co_creg import billed, quality
from regimes.co_creg.costs.sheet import QUALITY
from regimes.co_creg.identity import CODE
from regimes.co_creg.imports.costs import MONTH
from regimes.co_creg.parameters import YEAR
from regimes.co_creg.remuneration import tables
from regimes.co_creg.remuneration.records import study_of
from regimes.co_creg.rules.formulas import RECONSTRUCTED
from regimes.co_creg.rules.market import OWN


@of_a_utility(tables.REMUNERATION, CODE)
def remuneration(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    study = study_of(utility)

    def work(typed: Typed) -> Sequence[Table]:
        own = tables.of_market(study.market(typed["market"] or OWN, typed["month"]), utility.style)
        return [own[0], tables.of_all(study, typed["month"], utility), *own[1:]]

    def pdf(typed: Typed, found: Sequence[Table]) -> bytes:
        subtitle = f"{typed['market'] or utility.code} · {month_name(typed['month'])}"
        return Paper(utility, tables.REMUNERATION, subtitle, found, tables.NOTES).pdf()

    markets = Choice(tuple(filter(None, study.names)))
    return worksheet(
        request,
        title,
        utility,
        columns=[
            MONTH,
            Column("market", Message("Market"), markets, required=False, help=Message("Empty for the utility's own.")),
        ],
        initial={"month": month_name(utility.today())},
        work=work,
        hint=Message(
            "A value that is entered wins over one worked out. Each is the one in force on the first of the month."
        ),
        pdf=pdf,
        warning=RECONSTRUCTED,
        links=[
            (Message("Enter a parameter"), entry_url("parameters", utility=utility.code)),
            (
                Message("Edit the formulas"),
                f"{reverse('tariffs:edit', args=[utility.code])}?version={utility.today().replace(day=1)}",
            ),
            (Message("Import ICR costs"), import_url("icr_costs")),
        ],
    )


def _effect(utility: Utility, evaluation: quality.Evaluation) -> Table:
    market = study_of(utility).market(OWN, date(evaluation.year + 1, 2, 1))
    rows: list[Sequence[object]] = [(Message("Quality indicators missed"), evaluation.missed)]
    try:
        rows += [(Message("Fall in ACS for each indicator missed"), market.value(Name("ACS_step")))]
        rows += [(Message("Quality adjustment to the margin"), market.value(Name("ACS")))]
    except Refused as refusal:
        rows += [(refusal.messages[0], None)]
    title = Message(
        "Effect on the margin for twelve months from February %(year)s (reconstructed)", year=str(evaluation.year + 1)
    )
    return Table(title, ("", Message("Value")), rows)


@of_a_utility(QUALITY, CODE)
def indicators(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def work(typed: Typed) -> Sequence[Table]:
        year = Period.year_of(date(typed["year"], 1, 1))
        if (span := year.clip(year.start, Period.month_of(utility.today()).last)) is None:
            raise Refused(Message("%(day)s is in the future.", day=year.start))
        found = quality.tallies(utility, span)
        since = min((month for month, each in found.items() if each.total()), default=span.start)
        months = quality.tables_of({month: each for month, each in found.items() if month >= since})
        try:
            evaluation = quality.evaluate(utility, typed["year"])
        except Refused as refusal:
            return [Table(Message("This year cannot be evaluated"), ("",), [refusal.messages[:1]]), *months]
        return [evaluation.table(), _effect(utility, evaluation), *months]

    return worksheet(
        request,
        title,
        utility,
        columns=[Column("year", Message("Year"), YEAR)],
        initial={"year": utility.today().year},
        work=work,
        hint=Message(
            "From claims, invoices and the call log. A year that is still running is judged on its months so far."
        ),
        warning=quality.IS_A_DRAFT,
        links=[
            (Message("Import the call log"), import_url("calls")),
            (Message("Enter a target"), entry_url("parameters", utility=utility.code, name="quality_target")),
            (Message("Quarterly reports"), reverse("filings")),
        ],
    )


@of_a_utility(billed.BALANCE, CODE)
def balance(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def quarter(typed: Typed) -> Period:
        return span_of(quarter_name(typed["month"]))

    return worksheet(
        request,
        title,
        utility,
        columns=[replace(MONTH, label=Message("A month of the quarter"))],
        initial={"month": month_name(utility.today())},
        work=lambda typed: billed.balance(utility, quarter(typed)),
        hint=billed.BY_ISSUE,
        pdf=lambda typed, found: Paper(
            utility, billed.BALANCE, describe(quarter(typed)), found, [billed.BY_ISSUE]
        ).pdf(),
    )
