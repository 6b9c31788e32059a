"""What the regime puts on the home page."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from regime_kit.app import Selection, Utility, agenda
from regime_kit.rules import Message
from regimes.mx_sur import exports
from regimes.mx_sur.services import services_of


def watch_services(utility: Utility, today: date) -> Iterator[agenda.Item]:
    url = reverse("mx_sur:services")
    for service in services_of(utility).values():
        if warning := service.term_warning(today):
            text = Message("%(place)s: %(cause)s", place=service.code, cause=warning)
            yield agenda.Item("warn", Message("Term"), text, url)
    for _, contract, *_, registration in exports.discounts(Selection(utility=utility)):
        if not registration:
            text = Message(
                "%(contract)s has a discount that is not yet registered with the regulator.", contract=contract
            )
            yield agenda.Item("info", Message("Discount"), text, url)
