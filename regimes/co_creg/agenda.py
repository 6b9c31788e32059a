"""What the regime puts on the home page, and on the page of a change."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from regime_kit.app import HALF_CHART, Arrears, Batch, Utility, agenda, entry_url, latest_revision, say, still_open
from regime_kit.rules import Message, Refused, add_months, counted, month_name, rounded
from regimes.co_creg import claims, investigations, stored
from regimes.co_creg.costs import pages, sheet
from regimes.co_creg.imports.costs import UnitCosts
from regimes.co_creg.rules.accounts import MOST_UNPAID_PERIODS
from regimes.co_creg.rules.terms import index_of


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    yield from _of_users(utility, today)
    tariffs = stored.tariffs(utility, latest_revision())
    topic = Message("Unit costs")
    month = today.replace(day=1)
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


def _of_users(utility: Utility, today: date) -> Iterator[agenda.Item]:
    board = f"{reverse('requests')}?utility={utility.code}"
    if count := still_open(utility=utility, type=claims.EFFECT).count():
        text = counted(
            count,
            Message("One positive silence has yet to be given effect."),
            Message("%(count)s positive silences have yet to be given effect.", count=count),
        )
        yield agenda.Item("bad", Message("Requests"), text, board)
    if count := still_open(utility=utility, type=investigations.CODE).count():
        text = counted(
            count,
            Message("One unusual use awaits investigation, and is billed at the mean meanwhile."),
            Message("%(count)s unusual uses await investigation, and are billed at the mean meanwhile.", count=count),
        )
        yield agenda.Item("warn", Message("Requests"), text, board)
    overdue = Arrears.objects.filter(utility=utility, bills__gte=MOST_UNPAID_PERIODS, stage=Arrears.Stage.MAY_CUT)
    if count := overdue.count():
        text = counted(
            count,
            Message("One account has two unpaid periods, so its cut-off is due (Ley 689 de 2001)."),
            Message(
                "%(count)s accounts have two unpaid periods, so their cut-off is due (Ley 689 de 2001).", count=count
            ),
        )
        url = f"{reverse('admin:billing_arrears_changelist')}?utility={utility.pk}&stage__exact=may_cut"
        yield agenda.Item("bad", Message("Collections"), text, url)


def components(utility: Utility, today: date) -> Iterator[agenda.Chart]:
    for level in stored.schedule(utility, latest_revision()).levels[:1]:
        title = f"{say(sheet.HISTORY)} · {say(sheet.level_name(level.name))}"
        yield agenda.Chart(
            title, sheet.chart(level.costs[-12:], utility.style, size=HALF_CHART), pages.address("costs", utility)
        )


def sheet_link(batch: Batch) -> Iterator[tuple[Message, str]]:
    if batch.kind == UnitCosts.name and batch.status not in Batch.VOID and pages.sheet_day(batch):
        yield sheet.SHEET, reverse("co_creg:batch_sheet", args=[batch.pk])
