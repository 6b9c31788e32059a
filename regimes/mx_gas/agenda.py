"""What the regime puts on the home page, and its daily work."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils import timezone

from regime_kit.app import Utility, agenda
from regime_kit.rules import Message, counted
from regimes.mx_gas.requests import meters
from regimes.mx_gas.transport import balances, nominations, system_pages


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if count := nominations.waiting(utility, timezone.now()).count():
        text = counted(
            count,
            Message("One nomination awaits an answer."),
            Message("%(count)s nominations await an answer.", count=count),
        )
        yield agenda.Item("warn", system_pages.USERS, text, f"{reverse('mx_gas:users')}?utility={utility.code}")
    if not all(getattr(utility, name) for name in utility.rules.required_contacts):
        text = Message("Invoices must show an address, phones and an emergency phone (§2.3.2). Enter them.")
        yield agenda.Item("warn", Message("Billing"), text, reverse("admin:core_utility_change", args=[utility.pk]))


def gas_chores(utility: Utility, today: date) -> Iterator[Message]:
    yield from balances.watch(utility, today)
    yield from meters.order_verifications(utility, today)
