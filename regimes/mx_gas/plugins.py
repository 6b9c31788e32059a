"""Everything that the regime offers to the rest of Pliego."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils import timezone

from billing.accounts import deposits
from billing.collections.debtors import CUT_OFF, RECONNECTION
from billing.fiscal.authority import AUTHORITIES
from billing.rater import RATERS
from core import agenda, daily
from core.backoffice.navigation import LINKS, Link, Section
from core.imports.kinds import register_kinds
from core.imports.layouts import LAYOUTS
from core.messages import Message
from core.models import Utility
from core.regimes import REGIMES
from customers.profiles import PROFILES
from customers.requests.types import Family, RequestType, refine, register_types
from regimes.mexico.cfdi.authority import GAS, Cfdi
from regimes.mx_gas import banxico, filings
from regimes.mx_gas.contracts import GasProfile
from regimes.mx_gas.imports import DailyFlows, MissedReadings
from regimes.mx_gas.rater import GasRater
from regimes.mx_gas.regime import CATALOGUE, CODE, GasDistribution
from regimes.mx_gas.requests import joining, leaving, meters, misuse, suspending
from regimes.mx_gas.transport import balances, nominations, planning
from reports.framework import REPORTS
from tariffs.catalogue import CATALOGUES

SECTION = Section(42, Message("Gas distribution"))


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if utility.regime != CODE:
        return
    if count := nominations.waiting(utility, timezone.now()).count():
        text = Message("Nominations that await an answer: %(count)s.", count=count)
        yield agenda.Item("warn", planning.USERS, text, f"{reverse('mx_gas:users')}?utility={utility.code}")
    if not all(getattr(utility, name) for name in utility.rules.required_contacts):
        text = Message("Invoices must show an address, phones and an emergency phone (§2.3.2). Enter them.")
        yield agenda.Item("warn", Message("Billing"), text, reverse("admin:core_utility_change", args=[utility.pk]))


def gas_chores(utility: Utility, today: date) -> Iterator[Message]:
    if utility.regime == CODE:
        yield from balances.watch(utility, today)
        yield from meters.order_verifications(utility, today)


REGIMES.add(CODE, GasDistribution())
CATALOGUES.add(CODE, CATALOGUE)
PROFILES.add(CODE, GasProfile())
AUTHORITIES.add(CODE, Cfdi(GAS))
RATERS.add(CODE, GasRater())
for report in (filings.NegotiatedTariffs(), filings.PassThroughCosts(), filings.PriceList()):
    REPORTS.add(report.name, report)
LAYOUTS += banxico.LAYOUTS
register_kinds(MissedReadings(), DailyFlows())
register_types(
    joining.Application(
        joining.DOCUMENTS,
        Family.REQUEST,
        Message("Documents missing from an application"),
        needs_contract=False,
        regime=CODE,
    ),
    joining.Signature(
        joining.SIGNATURE, Family.REQUEST, Message("Signature of the contract"), needs_contract=False, regime=CODE
    ),
    suspending.LeakReport("leak_report", Family.ORDER, Message("Leak report"), needs_contract=False, regime=CODE),
    *(
        behaviour(code, Family.ORDER, label, is_single=code != balances.RESTRICTION, regime=CODE)
        for behaviour, code, label in (
            (meters.MeterTest, meters.VERIFICATION, Message("Periodic verification of the meter")),
            (suspending.Suspension, "suspension", Message("Suspension, not for debt")),
            (leaving.Rescission, "rescission", Message("Notice of rescission")),
            (misuse.UnauthorisedUse, "unauthorised_use", Message("Back-billing of unauthorised use")),
            (balances.ImbalanceNotice, balances.NOTICE, Message("Notice of imbalance, and early cash-out")),
            (RequestType, balances.RESTRICTION, Message("Notice of restriction")),
        )
    ),
)
refine(
    CODE,
    {
        "new_service": joining.Application,
        "connection": joining.Connection,
        "meter_change": meters.MeterChange,
        "meter_test": meters.MeterTest,
        "move_out": leaving.Termination,
        deposits.RETURN: leaving.DepositReturn,
        CUT_OFF: suspending.CutOffForDebt,
        RECONNECTION: suspending.Reconnection,
    },
)
agenda.PROVIDERS.append(duties)
daily.CHORES[42] = gas_chores
LINKS += [
    Link(SECTION, title, icon, route, serves=CODE.__eq__)
    for title, icon, route in (
        (Message("Missed readings"), "no_meeting_room", "admin:mx_gas_missedreading_changelist"),
        (planning.USERS, "valve", "mx_gas:users"),
        (Message("Daily flows"), "air", "admin:mx_gas_dailyflow_changelist"),
        (planning.CAPACITY, "speed", "mx_gas:capacity"),
        (planning.RATIONING, "low_priority", "mx_gas:rationing"),
        (planning.REBATE, "redeem", "mx_gas:rebate"),
    )
]
