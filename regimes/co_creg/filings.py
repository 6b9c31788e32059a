"""What a retailer reports."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db.models import Count, Max
from django.db.models.functions import TruncQuarter

from regime_kit.app import (
    Batch,
    Document,
    Obligation,
    TabularReport,
    Utility,
    describe,
    file_store,
    latest_revision,
    quarter_name,
    span_of,
)
from regime_kit.rules import DAY, Message, Period, Table, month_name
from regimes.co_creg import billed, quality
from regimes.co_creg.identity import CODE
from regimes.co_creg.models import IcrCost
from regimes.co_creg.remuneration import tables
from regimes.co_creg.remuneration.records import study_of
from regimes.co_creg.rules.market import OWN
from regimes.co_creg.rules.quality import DAYS_TO_REPORT


class Quality(TabularReport):
    name = "commercial_quality"
    file_name = "calidad-comercial"
    regime = CODE
    title = Message("Commercial quality, for the SUI (§3.4)")
    addressee = "Superintendencia de Servicios Públicos Domiciliarios"
    notes = (
        quality.IS_A_DRAFT,
        Message("The SUI's own layout was not at hand. A blank means that there was nothing to measure."),
    )

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        if (first := quality.first_month(utility)) is None or first > today:
            return []
        found = quality.tallies(utility, Period(span_of(quarter_name(first)).start, span_of(quarter_name(today)).end))
        return [
            Obligation(
                subject=subject,
                description=describe(span),
                due_date=span.last + DAYS_TO_REPORT * DAY,
                is_upcoming=today < span.end,
                missing=[Message("The call log has nothing for %(months)s.", months=", ".join(silent))]
                if silent
                else [],
                facts=file_store.digest(repr([sorted((+each).items()) for each in own.values()]).encode()),
            )
            for subject in dict.fromkeys(map(quarter_name, found))
            for span in [span_of(subject)]
            for own in [{month: each for month, each in found.items() if month in span}]
            for silent in [
                [month_name(month) for month, each in own.items() if first <= month <= today and not each["calls"]]
            ]
        ]

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        return quality.tables_of(quality.tallies(utility, span_of(subject)))


class Balance(TabularReport):
    name = "subsidy_balance"
    file_name = "subsidios-y-contribuciones"
    regime = CODE
    title = billed.BALANCE
    addressee = "Ministerio de Minas y Energía"
    notes = (billed.BY_ISSUE, Message("The ministry's layout and deadline were not at hand."))

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        quarters = (
            Document.objects.filter(utility=utility).values_list(TruncQuarter("issue_date")).annotate(count=Count("pk"))
        )
        return [
            Obligation(
                subject=quarter_name(first),
                description=describe(span),
                due_date=None,
                is_upcoming=today < span.end,
                facts=str(count),
            )
            for first, count in sorted(quarters.order_by())
            for span in [span_of(quarter_name(first))]
        ]

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        return billed.balance(utility, span_of(subject))


class Remuneration(TabularReport):
    """A year's is the worksheet of its last month so far."""

    name = "remuneration"
    file_name = "remuneracion"
    regime = CODE
    title = tables.REMUNERATION
    notes = tables.NOTES

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        if (first := IcrCost.objects.as_of(latest_revision()).filter(utility=utility).first()) is None:
            return []
        kinds = ("icr_costs", "unit_costs", "parameters", "formulas", "pliego")
        last = Batch.objects.filter(utility=utility, kind__in=kinds).aggregate(last=Max("revision"))["last"]
        return [
            Obligation(
                subject=str(year),
                description=month_name(_month_of(year, today)),
                due_date=None,
                is_upcoming=year == today.year,
                facts=f"{last} {today:%m}" if year == today.year else "",
            )
            for year in range(min(first.batch.created_at.year, today.year), today.year + 1)
        ]

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        study = study_of(utility)
        month = _month_of(int(subject), today)
        return [
            tables.of_all(study, month, utility),
            *(
                replace(
                    each, title=Message("%(place)s: %(cause)s", place=tables.name_of(market, utility), cause=each.title)
                )
                for market in study.market(OWN, month).peers
                # A market known only by its costs is there to be compared with.
                if market.name == OWN or market.known("Cstar") is not None
                for each in tables.of_market(market, utility.style)
            ),
        ]


def _month_of(year: int, today: date) -> date:
    return min(date(year, 12, 1), today.replace(day=1))
