"""Everything that the regime offers to the rest of Pliego."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.urls import reverse

from billing.rater import RATERS
from core import agenda
from core.backoffice.addresses import entry_url
from core.backoffice.navigation import LINKS, Link, Section
from core.charts import HALF
from core.exports import Export, Selection, register_exports
from core.imports.kinds import BATCH_LINKS, register_kinds
from core.imports.layouts import LAYOUTS
from core.imports.revisions import latest_revision
from core.messages import Message, Refused
from core.models import Batch, Utility
from core.money import rounded
from core.periods import add_months, month_name
from core.regimes import REGIMES
from core.wording import say
from customers.profiles import PROFILES
from customers.requests.types import REQUEST_TYPES, Family, RequestType, register_types
from regimes.co_creg import billed, filings, stored
from regimes.co_creg.contracts import RetailProfile
from regimes.co_creg.costs import pages, sheet
from regimes.co_creg.imports import epm, indices
from regimes.co_creg.imports.costs import UnitCosts
from regimes.co_creg.imports.hourly import HourlyCosts
from regimes.co_creg.imports.records import Calls, IcrCosts
from regimes.co_creg.imports.wholesale import Wholesale
from regimes.co_creg.parameters import CATALOGUE
from regimes.co_creg.rater import RetailRater
from regimes.co_creg.regime import CODE, Retail
from regimes.co_creg.remuneration.tables import REMUNERATION
from regimes.co_creg.rules.bill import MINIMUM
from regimes.co_creg.rules.quality import APPEAL, COMPLAINTS
from regimes.co_creg.rules.terms import index_of
from reports.framework import REPORTS
from tariffs.catalogue import CATALOGUES
from tariffs.publishing import PUBLISHERS

SECTION = Section(43, Message("Regulated retail"))


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if utility.regime != CODE:
        return
    tariffs, topic, month = stored.tariffs(utility, latest_revision()), Message("Unit costs"), today.replace(day=1)
    if not tariffs.schedule.levels:
        yield agenda.Item("info", topic, Message("There are no unit costs yet."), pages.address("costs", utility))
    for level in tariffs.schedule.levels:
        last = level.costs[-1]
        if not last.published and level.is_due(last):
            text = Message(
                "Publishing is due for level %(level)s, %(month)s.", level=level.name, month=month_name(last.month)
            )
            if (variation := level.variation(last)) is not None:
                text = Message(
                    "%(text)s Its CU has moved by %(change)s %%.", text=text, change=rounded(variation * 100)
                )
            yield agenda.Item("bad", topic, text, pages.address("publish", utility, f"&month={month_name(last.month)}"))
    if behind := [each.name for each in tariffs.schedule.levels if each.costs[-1].month < month]:
        text = Message("This month's cost has not been worked out for level %(levels)s.", levels=", ".join(behind))
        yield agenda.Item("warn", topic, text, pages.address("compute", utility))
    try:
        index_of(tariffs.parameters, before := add_months(month, -1))
    except Refused as refusal:
        yield agenda.Item(
            "warn",
            topic,
            refusal.messages[0],
            entry_url("parameters", utility=utility.code, name="ipc", valid_from=before),
        )


def components(utility: Utility, today: date) -> Iterator[agenda.Chart]:
    for level in stored.schedule(utility, latest_revision()).levels[:1] if utility.regime == CODE else ():
        title = f"{say(sheet.HISTORY)} · {say(sheet.level_name(level.name))}"
        yield agenda.Chart(
            title, sheet.chart(level.costs[-12:], utility.style, size=HALF), pages.address("costs", utility)
        )


def sheet_link(batch: Batch) -> Iterator[tuple[Message, str]]:
    if batch.kind == UnitCosts.name and batch.status not in Batch.VOID and pages.sheet_day(batch):
        yield sheet.SHEET, reverse("co_creg:batch_sheet", args=[batch.pk])


def unit_costs(selection: Selection) -> Iterator[tuple[Any, ...]]:
    for level in stored.schedule(selection.utility, latest_revision()).levels:
        for cost in (each for each in level.costs if selection.period in (None, each.month)):
            yield (
                cost.level,
                month_name(cost.month),
                cost.applied,
                int(level.is_due(cost)),
                cost.computed,
                cost.published,
            )


REGIMES.add(CODE, Retail())
CATALOGUES.add(CODE, CATALOGUE)
PUBLISHERS[CODE] = sheet.CostPublisher()
PROFILES.add(CODE, RetailProfile())
RATERS.add(CODE, RetailRater())
for report in (filings.Quality(), filings.Balance(), filings.Remuneration()):
    REPORTS.add(report.name, report)
LAYOUTS += [indices.BancoDeLaRepublica(), indices.Dane(), epm.OpenData()]
register_kinds(UnitCosts(), HourlyCosts(), Wholesale(), IcrCosts(), Calls())
register_exports(
    Export(
        name="unit_costs",
        title=Message("Unit costs"),
        columns=("level", "month", "cu", "publish_due", "computed_cu", "published_date"),
        rows=unit_costs,
        regime=CODE,
    )
)
register_types(
    *(
        RequestType(code, Family.CLAIM, label, is_for_customers=True, regime=CODE)
        for code, label in COMPLAINTS.items()
        if code not in REQUEST_TYPES
    ),
    RequestType(APPEAL, Family.CLAIM, Message("Appeal to the SSPD"), needs_contract=False, regime=CODE),
)
BATCH_LINKS.append(sheet_link)
agenda.PROVIDERS.append(duties)
agenda.CHARTS.append(components)
LINKS += [
    Link(SECTION, title, icon, route, serves=CODE.__eq__)
    for title, icon, route in (
        (pages.COSTS, "campaign", "co_creg:costs"),
        (Wholesale.title, "shopping_cart", "admin:co_creg_wholesaleline_changelist"),
        (HourlyCosts.title, "schedule", "admin:co_creg_hourlycost_changelist"),
        (MINIMUM, "vertical_align_bottom", "co_creg:minimum"),
        (billed.BALANCE, "balance", "co_creg:balance"),
        (REMUNERATION, "calculate", "co_creg:remuneration"),
        (IcrCosts.title, "account_tree", "admin:co_creg_icrcost_changelist"),
        (sheet.QUALITY, "verified", "co_creg:quality"),
        (Calls.title, "call", "admin:co_creg_call_changelist"),
    )
]
