"""Mercado Pago's Checkout Pro, through its own SDK."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.http import HttpRequest

from billing.models import Checkout, Gateway, Payment
from billing.payments.online.provider import Charge, Forged, Provider, Standing, Unavailable
from core.models import Utility
from core.storage import vault
from core.values.messages import Message
from core.values.money import rounded

# It waits 22 seconds for our answer to a notification, and we ask it one thing meanwhile.
TIMEOUT_SECONDS = 10.0
PAGE = 100
CURRENCIES = frozenset({"ARS", "BRL", "CLP", "COP", "MXN", "PEN", "UYU"})
WITHOUT_CENTS = frozenset({"CLP", "COP"})
STANDINGS = {
    "approved": Standing.PAID,
    # A dispute that is still open.
    "in_mediation": Standing.PAID,
    "rejected": Standing.DECLINED,
    "cancelled": Standing.DECLINED,
    "refunded": Standing.REVERSED,
    "charged_back": Standing.REVERSED,
}
CARDS = {
    "credit_card": Payment.Method.CARD,
    "prepaid_card": Payment.Method.CARD,
    "debit_card": Payment.Method.DEBIT_CARD,
}


class MercadoPago(Provider):
    code = "mercado_pago"
    name = "Mercado Pago"

    def serves(self, utility: Utility) -> bool:
        return utility.rules.currency in CURRENCIES

    def start(self, gateway: Gateway, checkout: Checkout, *, back: str) -> str:
        currency = checkout.utility.rules.currency
        item = {
            "title": f"{checkout.utility.name} · Contrato {checkout.contract.code}"[:250],
            "quantity": 1,
            "currency_id": currency,
            "unit_price": math.ceil(checkout.amount) if currency in WITHOUT_CENTS else float(checkout.amount),
        }
        preference = {
            "items": [item],
            "external_reference": str(checkout.key),
            "back_urls": dict.fromkeys(("success", "pending", "failure"), back),
        }
        return str(self._ask(gateway, lambda sdk: sdk.preference().create(preference))["init_point"])

    def notified_of(self, gateway: Gateway, request: HttpRequest) -> str | None:
        from mercadopago.webhook import InvalidWebhookSignatureError, WebhookSignatureValidator

        about = request.GET.get("data.id", "")
        secret = vault.decrypt(gateway.signing_secret).decode()
        try:
            # With no limit on its age: a late one is still news, and a replayed one only makes us ask again.
            signed = request.headers.get("X-Signature"), request.headers.get("X-Request-Id"), about.lower()
            WebhookSignatureValidator.validate(*signed, secret)
            body = json.loads(request.body)
            topic = request.GET.get("type") or body["type"]
            charge_id = str(body["data"]["payment_id"]) if topic == "topic_chargebacks_wh" else about
        except (InvalidWebhookSignatureError, ValueError, TypeError, KeyError, RecursionError):
            raise Forged from None
        return charge_id if topic in ("payment", "topic_chargebacks_wh") and charge_id.isdecimal() else None

    def charge(self, gateway: Gateway, charge_id: str) -> Charge | None:
        found = self._ask(gateway, lambda sdk: sdk.payment().get(charge_id), may_be_missing=True)
        return _charge(found) if found else None

    def charges_of(self, gateway: Gateway, checkout: Checkout) -> Iterator[Charge]:
        return self._search(gateway, {"external_reference": str(checkout.key)})

    def changed_lately(self, gateway: Gateway, days: int) -> Iterator[Charge]:
        return self._search(gateway, {"range": "date_last_updated", "begin_date": f"NOW-{days}DAYS", "end_date": "NOW"})

    def _search(self, gateway: Gateway, filters: Mapping[str, str]) -> Iterator[Charge]:
        asked: dict[str, Any] = {**filters, "sort": "date_created", "criteria": "asc", "limit": PAGE, "offset": 0}
        while True:
            page = self._ask(gateway, lambda sdk: sdk.payment().search(asked))
            yield from map(_charge, page["results"])
            asked["offset"] += len(page["results"])
            if not page["results"] or asked["offset"] >= page["paging"]["total"]:
                return

    def _ask(self, gateway: Gateway, call: Callable[[Any], Any], *, may_be_missing: bool = False) -> Any:
        import mercadopago
        import requests
        from mercadopago.config import RequestOptions
        from mercadopago.errors import MercadoPagoError

        options = RequestOptions(connection_timeout=TIMEOUT_SECONDS, max_retries=0)
        try:
            answer = call(mercadopago.SDK(vault.decrypt(gateway.token).decode(), request_options=options))
        except (requests.RequestException, MercadoPagoError) as error:
            cause = type(error).__name__
        else:
            if answer["status"] in (200, 201):
                return answer["response"]
            if answer["status"] == 404 and may_be_missing:
                return None
            cause = f"HTTP {answer['status']}"
        raise Unavailable(
            Message("%(provider)s did not answer as it should (%(cause)s).", provider=self.name, cause=cause)
        )


def _charge(payment: Mapping[str, Any]) -> Charge:
    # A chargeback that was decided for the seller keeps its status.
    is_covered = (payment["status"], payment.get("status_detail")) == ("charged_back", "reimbursed")
    return Charge(
        id=str(payment["id"]),
        checkout=payment.get("external_reference") or "",
        standing=Standing.PAID if is_covered else STANDINGS.get(payment["status"], Standing.PENDING),
        amount=rounded(Decimal(str(payment["transaction_amount"]))),
        refunded=rounded(Decimal(str(payment.get("transaction_amount_refunded") or 0))),
        currency=payment["currency_id"],
        paid_at=datetime.fromisoformat(payment["date_approved"]) if payment.get("date_approved") else None,
        method=CARDS.get(str(payment.get("payment_type_id")), Payment.Method.TRANSFER),
        is_real=bool(payment.get("live_mode")),
    )
