"""Everything that the regime offers to the rest of Pliego."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from billing.rater import RATERS
from core import agenda, daily
from core.backoffice.navigation import LINKS, Link, Section
from core.imports.kinds import BATCH_LINKS, register_kinds
from core.imports.layouts import LAYOUTS
from core.messages import Message
from core.models import Batch, Utility
from core.regimes import REGIMES
from customers.profiles import PROFILES
from regimes.gt_cnee import power_factor, reviewing
from regimes.gt_cnee.adjustments.report import QuarterlyFiling
from regimes.gt_cnee.banguat import ExchangeRates
from regimes.gt_cnee.contracts import UserProfile
from regimes.gt_cnee.imports import LampCounts, Purchases
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.rater import DistributionRater
from regimes.gt_cnee.regime import CATALOGUE, Distribution
from reports.framework import REPORTS
from tariffs.catalogue import CATALOGUES

CODE = Distribution.code
SECTION = Section(41, Message("Distribution in Guatemala"))


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if utility.regime != CODE:
        return
    if count := sum(
        "pf_notice" not in document.contract.attributes for document, _, _ in power_factor.low_factors(utility)
    ):
        text = Message("Users with a low power factor who have had no notice: %(count)s.", count=count)
        yield agenda.Item("info", Message("Power factor"), text, reverse("gt_cnee:power_factor"))
    if reviewing.is_due(utility, today):
        text = Message("The two-monthly review of each user's best tariff is due.")
        yield agenda.Item("info", Message("Tariff reviews"), text, reverse("admin:gt_cnee_advice_changelist"))


def review_tariffs(utility: Utility, today: date) -> Iterator[Message]:
    if utility.regime == CODE and reviewing.is_due(utility, today):
        reviewing.review(utility, today)
        yield Message("Each user's best tariff was reviewed.")


def computation_of(batch: Batch) -> Iterator[tuple[Message, str]]:
    for adjustment in Adjustment.objects.filter(batch=batch):
        yield Message("See how it was computed"), reverse("admin:gt_cnee_adjustment_change", args=[adjustment.pk])


REGIMES.add(CODE, Distribution())
CATALOGUES.add(CODE, CATALOGUE)
PROFILES.add(CODE, UserProfile())
RATERS.add(CODE, DistributionRater())
REPORTS.add(QuarterlyFiling.name, QuarterlyFiling())
LAYOUTS.append(ExchangeRates())
register_kinds(Purchases(), LampCounts())
agenda.PROVIDERS.append(duties)
BATCH_LINKS.append(computation_of)
daily.CHORES[41] = review_tariffs
LINKS += [
    Link(SECTION, title, icon, route, serves=lambda regime: regime == CODE)
    for title, icon, route in (
        (Message("Adjustments"), "calculate", "admin:gt_cnee_adjustment_changelist"),
        (Message("Purchases"), "shopping_cart", "admin:gt_cnee_purchase_changelist"),
        (Message("Tariff reviews"), "savings", "admin:gt_cnee_advice_changelist"),
        (Message("Power factor"), "mail", "gt_cnee:power_factor"),
        (Message("Lamp inventory"), "lightbulb", "admin:gt_cnee_lampcount_changelist"),
    )
]
