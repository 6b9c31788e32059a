"""What the regime puts on the home page, and its daily work."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from regime_kit.app import Batch, Utility, agenda
from regime_kit.rules import Message, counted
from regimes.gt_cnee import final_consumers, power_factor, tariff_review
from regimes.gt_cnee.fel import pages as fel
from regimes.gt_cnee.models import Adjustment


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    yield from fel.duties(utility, today)
    if count := sum(
        "pf_notice" not in document.contract.attributes for document, _, _ in power_factor.low_factors(utility)
    ):
        text = counted(
            count,
            Message("One user with a low power factor has had no notice."),
            Message("%(count)s users with a low power factor have had no notice.", count=count),
        )
        yield agenda.Item("info", Message("Power factor"), text, reverse("gt_cnee:power_factor"))
    if count := final_consumers.contracts_still_unnamed(utility, today):
        text = counted(
            count,
            Message("One contract is billed to CF above SAT's limit, and needs a NIT or a CUI."),
            Message("%(count)s contracts are billed to CF above SAT's limit, and need a NIT or a CUI.", count=count),
        )
        url = f"{reverse('table', args=[final_consumers.EXPORT.name])}?utility={utility.code}"
        yield agenda.Item("warn", Message("Billing"), text, url)
    if tariff_review.is_due(utility, today):
        text = Message("The two-monthly review of each user's best tariff is due.")
        yield agenda.Item("info", Message("Tariff reviews"), text, reverse("admin:gt_cnee_advice_changelist"))


def review_tariffs(utility: Utility, today: date) -> Iterator[Message]:
    if tariff_review.is_due(utility, today):
        tariff_review.review(utility, today)
        yield Message("Each user's best tariff was reviewed.")


def computation_of(batch: Batch) -> Iterator[tuple[Message, str]]:
    for adjustment in Adjustment.objects.filter(batch=batch):
        yield Message("See how it was computed"), reverse("admin:gt_cnee_adjustment_change", args=[adjustment.pk])
