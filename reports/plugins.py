from collections.abc import Iterator
from datetime import date

from core.access.visibility import has_role
from core.backoffice.navigation import BILLING, LINKS, ORGANISATION, PRICING, Link
from core.jobs.steward import TAKE_UP
from core.models import Utility
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.roles import EVERY_ROLE
from core.web import agenda
from core.web.menu import MENU, MenuItem
from reports.board import State, filing_statuses


def deadlines(utility: Utility, today: date) -> Iterator[agenda.Item]:
    for each in filing_statuses(utility=utility, today=today):
        values: dict[str, str | date] = {"subject": each.obligation.subject, "day": each.obligation.due_date or today}
        texts: dict[State, tuple[agenda.Tone, Message]] = {
            State.LATE: ("bad", Message("%(subject)s: the report was due on %(day)s.", **values)),
            State.INCOMPLETE: ("warn", Message("%(subject)s: the report is incomplete, and due on %(day)s.", **values)),
            State.DUE: ("info", Message("%(subject)s: the report is ready to file by %(day)s.", **values)),
            State.SUPPLEMENT: ("warn", Message("%(subject)s: the filed report needs a supplement.", **values)),
        }
        if each.obligation.due_date is None:
            texts = {State.SUPPLEMENT: texts[State.SUPPLEMENT]}
            texts[State.DUE] = (
                "info",
                Message("%(subject)s: the report is ready to file.", subject=each.obligation.subject),
            )
        if each.state in texts:
            tone, text = texts[each.state]
            yield agenda.Item(tone, each.report.title, text, each.url)


def take_up_audits() -> None:
    # An audit brings in every regime's rules, which most commands do not need.
    from reports import tasks

    tasks.take_up_audits()


TAKE_UP.append(take_up_audits)
agenda.PROVIDERS.append(deadlines)
MENU += [
    MenuItem(order, title, route, lambda user: has_role(user, EVERY_ROLE))
    for order, title, route in (
        (0, Message("Filings"), "filings"),
        (26, Message("Audits"), "audits"),
        (27, Message("Clause map"), "clauses"),
    )
]
LINKS += [
    Link(BILLING, Message("Filings"), "gavel", "filings", is_daily=True),
    Link(BILLING, Message("Audits"), "rule", "audits"),
    Link(PRICING, Message("Clause map"), "menu_book", "clauses", serves=lambda code: bool(REGIMES[code].clause_map)),
    Link(ORGANISATION, Message("Regulators"), "account_balance", "admin:reports_regulator_changelist"),
]
