"""A checkout that moves no money, for sample utilities. Its page is Pliego's own."""

from collections.abc import Iterable
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from billing.models import Checkout, Gateway
from billing.payments.online.provider import Charge, Forged, Provider, Standing
from core.models import Utility


class Pretend(Provider):
    code = "pretend"
    name = "Pago simulado"
    needs_secrets = False

    def serves(self, utility: Utility) -> bool:
        return utility.is_sample

    def start(self, gateway: Gateway, checkout: Checkout, *, back: str) -> str:
        return reverse("pretend_checkout", args=[checkout.key])

    def notified_of(self, gateway: Gateway, request: HttpRequest) -> str | None:
        raise Forged

    def charge(self, gateway: Gateway, charge_id: str) -> Charge | None:
        return None

    def charges_of(self, gateway: Gateway, checkout: Checkout) -> Iterable[Charge]:
        return ()

    def changed_lately(self, gateway: Gateway, days: int) -> Iterable[Charge]:
        return ()


def pretended(checkout: Checkout, *, is_paid: bool, now: datetime) -> Charge:
    return Charge(
        id=f"SIMULADO-{checkout.pk}",
        checkout=str(checkout.key),
        standing=Standing.PAID if is_paid else Standing.DECLINED,
        amount=checkout.amount,
        currency=checkout.utility.rules.currency,
        paid_at=now if is_paid else None,
        is_real=False,
    )
