"""The price client, against a stand-in that follows CENACE's manual and enforces its limits."""

import json
import threading
from datetime import date, timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.core.management import call_command

from core.messages import Refused
from regimes.mx_sur.cenace import PriceService
from regimes.mx_sur.models import PriceDay
from tests.acts import person


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.calls.append(self.path)
        system, market, keys, *days, _ = self.path.split("/")[3:]
        first, last = date(*map(int, days[:3])), date(*map(int, days[3:]))
        if self.server.script:
            return self.answer(*self.server.script.pop(0))
        if len(keys.split(",")) > 20 or (last - first).days >= 7:
            return self.answer(400)
        values = [
            {"fecha": str(first + timedelta(offset)), "hora": str(hour), "pml": f"{hour}00.25", "pml_ene": "1"}
            for offset in range((last - first).days + 1)
            for hour in range(1, 25)
        ]
        nodes = [{"clv_nodo": key, "Valores": values} for key in keys.split(",")]
        return self.answer(200, json.dumps({"proceso": market, "sistema": system, "status": "OK", "Resultados": nodes}))

    def answer(self, status, body=""):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def cenace(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.calls, server.script = [], []
        monkeypatch.setenv("PLIEGO_CENACE_URL", f"http://127.0.0.1:{server.server_port}/SWPML/SIM")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def ask(nodes=("01AAA-115",), days=1):
    first = date(2023, 3, 1)
    return list(
        PriceService(backoff=0).prices(
            system="SIN", market="MDA", nodes=nodes, first=first, last=first + timedelta(days - 1)
        )
    )


def test_a_large_request_is_cut_to_twenty_nodes_and_seven_days(cenace):
    prices = ask([f"01A{n:02}-115" for n in range(21)], days=15)
    assert len(cenace.calls) == 6
    assert cenace.calls[-1] == "/SWPML/SIM/SIN/MDA/01A20-115/2023/03/15/2023/03/15/JSON"
    assert len(set(prices)) == len(prices) == 21 * 15 * 24


def test_a_busy_service_is_tried_again(cenace):
    cenace.script = [(503,), (429,)]
    assert len(ask()) == 24
    assert len(cenace.calls) == 3


def test_retries_end(cenace):
    cenace.script = [(500,)] * 9
    with pytest.raises(Refused, match="did not answer"):
        ask()
    assert len(cenace.calls) == 5


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((400,), "with status 400"),
        ((200, "<html>"), "not as its manual says"),
        ((200, '{"sistema": "SIN", "proceso": "MTR", "status": "OK", "Resultados": []}'), "SIN MTR OK"),
    ],
)
def test_a_wrong_answer_is_refused_at_once(cenace, reply, message):
    cenace.script = [reply]
    with pytest.raises(Refused, match=message):
        ask()
    assert len(cenace.calls) == 1


def test_the_command_stores_what_there_is_and_names_what_there_is_not(db, cenace, capsys):
    cenace.script = [(204,)]
    call_command("fetch_prices", "--system=SIN", "--node=01AAA-115", "--from=2023-03-01", "--to=2023-03-02")
    assert "no MDA prices for 01AAA-115 on 2023-03-01 … 2023-03-02" in capsys.readouterr().err
    assert [(day.market, day.prices[2]) for day in PriceDay.objects.all()] == [("MTR", Decimal("300.25"))] * 2


def test_staff_fetch_their_loads_prices_in_the_browser(sur, cenace, english):
    form = {"utility": sur.pk, "first_date": "2023-02-27", "last_date": "2023-02-28"}
    page = english(person("analyst", sur, "analyst")).post("/admin/mx_sur/pricefetch/add/", form, follow=True)
    assert "SIN MTR: days of prices new or changed: 2." in page.text
    assert [call.split("/")[5] for call in cenace.calls] == ["01AAA-115"] * 2
