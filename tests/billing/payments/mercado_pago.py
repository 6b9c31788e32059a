"""A stand-in for Mercado Pago on loopback, written from its reference for preferences, payments and webhooks."""

import hashlib
import hmac
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

from mercadopago.config import Config

TOKEN = "APP_USR-0000-sample"
SECRET = "sample-signing-secret"


class StandIn:
    def __init__(self):
        self.preferences = []
        self.payments = {}
        self.is_down = False

    def answer(self, method, address, headers, body):
        path, query = urlsplit(address).path, dict(parse_qsl(urlsplit(address).query))
        if self.is_down:
            return 500, {"message": "internal_error", "status": 500}
        if headers.get("Authorization") != f"Bearer {TOKEN}":
            return 401, {"message": "invalid access token", "error": "unauthorized", "status": 401}
        if (method, path) == ("POST", "/checkout/preferences"):
            return self._create(json.loads(body))
        if path == "/v1/payments/search":
            wanted = query.get("external_reference")
            found = [each for each in self.payments.values() if wanted in (None, each["external_reference"])]
            offset, limit = int(query.get("offset", 0)), int(query.get("limit", 30))
            paging = {"total": len(found), "limit": limit, "offset": offset}
            return 200, {"paging": paging, "results": found[offset : offset + limit]}
        if payment := self.payments.get(path.removeprefix("/v1/payments/")):
            return 200, payment
        return 404, {"message": "Payment not found", "error": "not_found", "status": 404}

    def _create(self, preference):
        prices = [each.get("unit_price") for each in preference.get("items", ())]
        if not prices or not all(isinstance(each, int | float) and each > 0 for each in prices):
            return 400, {"message": "unit_price invalid", "error": "invalid_items", "status": 400}
        self.preferences.append(preference)
        identifier = f"1-{len(self.preferences)}"
        return 201, {"id": identifier, "init_point": f"{self.url}/checkout/v1/redirect?pref_id={identifier}"}

    def pay(self, status="approved", **more):
        """An attempt on the last checkout. Returns its id."""
        preference = self.preferences[-1]
        identifier = 81968653100 + len(self.payments)
        self.payments[str(identifier)] = {
            "id": identifier,
            "live_mode": True,
            "external_reference": preference["external_reference"],
            "currency_id": preference["items"][0]["currency_id"],
            "transaction_amount": preference["items"][0]["unit_price"],
            "transaction_amount_refunded": 0,
            "payment_type_id": "credit_card",
            "date_approved": None,
        }
        self.change(str(identifier), status, **more)
        return str(identifier)

    def change(self, identifier, status, detail="", **more):
        approved = {"date_approved": "2023-03-02T23:30:00.000-04:00"} if status == "approved" else {}
        self.payments[identifier] |= {"status": status, "status_detail": detail, **approved, **more}


def notify(client, url, identifier, *, topic="payment", secret=SECRET):
    about = identifier if topic == "payment" else "233000061680860000"
    data = {"id": about} if topic == "payment" else {"id": int(about), "payment_id": int(identifier)}
    manifest = f"id:{about};request-id:request-1;ts:1677800000;"
    signature = hmac.new(secret.encode(), manifest.encode(), hashlib.sha256).hexdigest()
    headers = {"x-signature": f"ts=1677800000,v1={signature}", "x-request-id": "request-1"}
    body = {"type": topic, "api_version": "v1", "live_mode": True, "data": data}
    return client.post(f"{url}?data.id={about}&type={topic}", body, "application/json", headers=headers).status_code


@contextmanager
def serving():
    stand_in = StandIn()

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, answer = stand_in.answer(self.command, self.path, self.headers, body)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(answer).encode())

        do_GET = do_POST = answer

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        stand_in.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        with patch.object(Config, "api_base_url", stand_in.url):
            yield stand_in
        server.shutdown()
