"""The price client, against a stand-in that follows CENACE's manual and enforces its limits."""

import json
import threading
from datetime import date, timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.core.management import call_command

from core.values.messages import Refused
from regimes.mx_sur.cenace import NODE_KEY, ZONE_NAME, PriceService
from regimes.mx_sur.models import Node, PriceDay
from tests.acts import SHARED_DATA, load, needs_shared_data, person


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.calls.append(self.path)
        system, market, keys, *days, _ = self.path.split("/")[3:]
        first = date(*map(int, days[:3]))
        last = date(*map(int, days[3:]))
        if self.server.script and (scripted := self.server.script.pop(0)):
            return self.answer(*scripted)
        is_zonal = self.path.startswith("/SWPEND/")
        name, price, most = ("zona_carga", "pz", 10) if is_zonal else ("clv_nodo", "pml", 20)
        if len(keys.split(",")) > most or (last - first).days >= 7 or "%20" in keys or is_zonal == keys[0].isdigit():
            return self.answer(400)
        values = [
            {"fecha": str(first + timedelta(offset)), "hora": str(hour), price: f"{hour}00.25", f"{price}_ene": "1"}
            for offset in range((last - first).days + 1)
            for hour in range(1, 25)
        ]
        nodes = [{name: key.replace("-", " ") if is_zonal else key, "Valores": values} for key in keys.split(",")]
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
        server.calls = []
        server.script = []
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


def test_zones_go_to_their_own_service_ten_at_a_time_and_a_key_needs_no_hyphen(cenace):
    prices = ask(["03PEN1115", "LOS CABOS", *(f"ZONA {letter}" for letter in "ABCDEFGHIJ")])
    assert [call.split("/")[1] for call in cenace.calls] == ["SWPML", "SWPEND", "SWPEND"]
    assert "/LOS-CABOS,ZONA-A," in cenace.calls[1]
    assert ("2023-03-01", "2", "LOS CABOS", "200.25") in prices
    assert len(prices) == 12 * 24


THREE_WEEKS = ("--system=SIN", "--market=MDA", "--node=01AAA-115", "--from=2023-03-01", "--to=2023-03-21")


@pytest.mark.parametrize("reply", [(200, ""), (200, '{"status": "ZERO RESULTS"}')])
def test_an_empty_reply_keeps_the_other_weeks_and_names_its_days(db, cenace, capsys, reply):
    cenace.script = [None, reply]
    call_command("fetch_prices", *THREE_WEEKS)
    assert "01AAA-115 on 2023-03-08 … 2023-03-14" in capsys.readouterr().err
    assert PriceDay.objects.count() == 14


@pytest.mark.parametrize("reply", [(404,), (200, "<html>")])
def test_a_week_that_fails_keeps_the_others_and_is_named(db, cenace, reply):
    cenace.script = [None, reply]
    with pytest.raises(Refused, match="Not fetched: MDA prices of 01AAA-115 for 2023-03-08 … 2023-03-14"):
        call_command("fetch_prices", *THREE_WEEKS)
    assert PriceDay.objects.count() == 14


@needs_shared_data
def test_every_node_and_zone_of_the_real_catalogue_can_be_asked_for(db):
    load("nodes", (SHARED_DATA / "mx/catalogue/NodosP.xlsx").read_bytes(), name="NodosP.xlsx")
    keys, zones = (set(Node.objects.values_list(name, flat=True)) - {""} for name in ("code", "load_zone"))
    assert [key for key in keys if not NODE_KEY.fullmatch(key)] == []
    assert [zone for zone in zones if not ZONE_NAME.fullmatch(zone)] == []
