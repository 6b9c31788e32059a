import io
import re
import zipfile
from datetime import date

import pytest
from django.core.management import call_command

from api.models import Token
from api.throttling import ByAddress, ByToken
from billing.models import Run
from core.models import AccessRecord, Batch
from customers.models import Contract, Reading
from tests.acts import at_once, run, text_of, words
from tests.regimes.gt_cnee.example import read, user

CONTRACT = {"contract": "U", "customer": "Peña", "tax_id": "CF", "tariff": "BTS", "start": "2013-01-01", "meter": "MU"}


def readings(**by_day):
    return {
        "rows": [
            {"meter": "MU", "date": f"2014-{day[1:]}-05", "register": "kwh", "value": value}
            for day, value in by_day.items()
        ]
    }


def test_from_a_contract_and_its_readings_to_an_explained_invoice(gt, api):
    client = api(gt)
    assert client.send("contracts/", {"rows": [CONTRACT]}).json()["added"] == 2
    assert client.send("readings/", readings(m01="0", m02="400")).status_code == 201
    started = client.send("runs/", {"kind": "bill", "period": "2014-02", "issue_date": "2014-02-10"}).json()
    assert client.read(f"runs/{started['id']}/")["totals"] == {"fixed": "15.07", "energy": "720.82", "vat": "88.31"}
    (invoice,) = client.read("documents/", contract="U", period="2014-02")["results"]
    assert (invoice["total"], invoice["account"]["due"], invoice["lines"][1]["rate"]) == ("824.20", "824.20", "1.80206")
    explained = client.read(f"documents/{invoice['id']}/lines/2/")
    assert explained["worked"] == "400 × 1.80206"
    assert explained["inputs"][0]["value"] == "400"
    assert explained["replays"]
    assert "F-000001" in text_of(client.get(f"/api/v1/documents/{invoice['id']}/pdf/").getvalue())
    assert AccessRecord.objects.filter(action="download", token="Test", utility=gt).count() == 1
    (contract,) = client.read("contracts/", meter="MU")["results"]
    assert client.read(f"contracts/{contract['id']}/balance/")["overdue"] == "824.20"
    changed = client.patch(f"/api/v1/customers/{contract['customer']}/", {"email": "a@example.com"}, "application/json")
    assert changed.json()["email"] == client.read("customers/", name="peñ")["results"][0]["email"] == "a@example.com"


def test_bulk_readings_go_in_whole_or_not_at_all_and_a_correction_replaces(gt, api):
    user(gt)
    client = api(gt)
    refused = client.send("readings/", readings(m01="0", m02="-1", m13="5"))
    assert [(each["row"], each["column"]) for each in refused.json()["rows"]] == [("2", "value"), ("3", "date")]
    good = readings(m01="1")["rows"][0]
    for column, text in (("value", 1.5), ("value", "1,500"), ("date", "05/01/2014"), ("date", "2199-01-05"), ("x", "")):
        (fault,) = client.send("readings/", {"rows": [good, good | {"register": "kvarh", column: text}]}).json()["rows"]
        assert fault["row"] == "2"
        assert fault["column"] == column
        assert "file" not in fault["detail"]
    assert [each["column"] for each in client.send("readings/", {"rows": [{}]}).json()["rows"]] == list(good)
    assert Reading.objects.count() == 0
    for value in ("1", "2"):
        client.send("readings/", readings(m01=value))
    assert [each["value"] for each in client.read("readings/")["results"]] == ["2"]


def test_a_row_keeps_what_it_leaves_out_whatever_the_others_have(gt, api):
    user(gt, address="Calle 1", customer=CONTRACT["customer"])
    rows = [CONTRACT, CONTRACT | {"contract": "V", "meter": "MV", "address": "Calle 2"}]
    assert api(gt).send("contracts/", {"rows": rows}).status_code == 201
    assert dict(Contract.objects.values_list("code", "address")) == {"U": "Calle 1", "V": "Calle 2"}


def test_nothing_in_a_request_is_ignored_and_errors_are_json_in_the_readers_language(flat, api):
    client = api(flat)
    queries = "runs/?knd=bill runs/?limit=0 runs/?limit=1001 runs/?is_preview=maybe runs/?kind=bill&kind=verify"
    for query in (*queries.split(), "contracts/?code=", "payments/?since=03/04/2023", "tariffs/in-force/?day=1"):
        assert list(client.read(query)) == [re.split("[?=]", query)[1]]
    url = f"/api/v1/customers/{Contract.objects.first().customer_id}/"
    assert list(client.patch(url, {"name": "Other"}, "application/json").json()) == ["name"]
    future = {"kind": "bill", "period": "2199-01"}
    assert [client.send("runs/", future | {"is_preview": each}).status_code for each in ("yes", False, True)] == [
        400,
        400,
        202,
    ]
    assert [len(client.read("runs/", is_preview=each)["results"]) for each in ("true", "false")] == [1, 0]
    client.cookies["django_language"] = "es"
    assert client.read("nothing/") == client.read("runs/0/") == {"detail": "No encontrado."}
    assert client.send("runs/", "{").json() == {"detail": "El cuerpo no es JSON válido. (1:2)"}


def test_cursor_pages_give_each_row_once(gt, api):
    user(gt)
    read(gt, {f"2013-0{n}-05": n for n in range(1, 6)})
    client = api(gt)
    page = client.read("readings/", limit=2, since="2013-02-01")
    values = []
    while page:
        values += [each["value"] for each in page["results"]]
        page = page["next"] and client.get(page["next"]).json()
    assert values == ["2", "3", "4", "5"]


def test_a_tariff_change_is_a_draft_that_changes_nothing_yet(gt, api):
    client = api(gt)
    row = {"tariff": "BTS", "concept": "energy", "valid_from": "2014-02-01", "value": "9"}
    assert client.send("tariffs/charges/", {"rows": [row]}).json()["status"] == "draft"
    charges = client.read("tariffs/in-force/", date="2014-02-01")["charges"]
    assert ([each["value"] for each in charges if each["scope"] == "BTS"], Batch.objects.first().channel) == (
        ["15.065211", "1.80206"],
        "api",
    )


@pytest.mark.django_db(transaction=True)
def test_an_idempotency_key_makes_a_repeat_harmless_even_at_once(flat, api):
    client = api(flat)
    body = {"kind": "verify"}
    first, second = at_once(*[lambda: client.send("runs/", body, idempotency_key="K")] * 2)
    assert (first.status_code, first.json(), Run.objects.count()) == (202, second.json(), 1)
    assert client.send("runs/", {"kind": "rebill"}, idempotency_key="K").status_code == 409
    assert client.send("runs/", body).json()["id"] != first.json()["id"]


def test_a_token_is_stored_hashed_and_stops_when_revoked_or_expired(flat, api, english):
    live = api(flat)
    old = api(flat, "analyst", last_date=date(2020, 1, 1))
    assert live.secret not in str(list(Token.objects.values()))
    assert [each.get("/api/v1/runs/").status_code for each in (live, old)] == [200, 401]
    token = Token.objects.get(last_date=None)
    english(token.user).post("/api/tokens/", {"revoke": token.pk})
    assert live.get("/api/v1/runs/").status_code == 401
    form = {"utility": flat.pk, "name": "Late", "scopes": "runs:read", "last_date": "2020-01-01"}
    page = words(english(Token.objects.get(revoked_at=None).user).post("/api/tokens/", form))
    assert "Expired Last day: 2020-01-01" in page
    assert "That day has passed" in page
    assert Token.objects.count() == 2


def test_a_regulators_token_reads_documents_and_only_filed_reports(sur, api):
    run(sur, "bill", "2023-02")
    officer = api(sur, "compliance")
    regulator = api(sur, "regulator")
    asked = {"report": "cuarto", "subject": "S1"}
    package = officer.send("reports/packages/", asked).json()
    assert (
        "manifiesto.json"
        in zipfile.ZipFile(
            io.BytesIO(officer.get(f"/api/v1/reports/packages/{package['id']}/file/").getvalue())
        ).namelist()
    )
    assert regulator.read("reports/filings/")[0]["subject"] == "S1"
    assert [len(regulator.read(path)["results"]) for path in ("documents/", "reports/packages/")] == [1, 0]
    assert regulator.send("reports/packages/", asked).status_code == 403
    closed = ("customers", "contracts", "readings", "runs", "payments", "exports/balances")
    assert {regulator.get(f"/api/v1/{path}/").status_code for path in closed} == {403}


def test_each_token_and_each_stranger_is_throttled(flat, api, client, monkeypatch):
    for throttle in (ByToken, ByAddress):
        monkeypatch.setattr(throttle, "rate", "2/minute", raising=False)
    first = api(flat)
    second = api(flat, "analyst")
    assert [each.get("/api/v1/runs/").status_code for each in (first, first, first, second)] == [200, 200, 429, 200]
    spoofed = [client.get("/api/v1/public/utilities/", headers={"x-forwarded-for": f"10.0.0.{n}"}) for n in range(3)]
    assert [each.status_code for each in spoofed] == [200, 200, 429]


def test_anyone_can_calculate_a_bill(gt, client):
    url = "/api/v1/public/utilities/GT/calculator/"
    body = {"date": "2014-02-10", "values": {"tariff": "BTS", "kwh": "400"}}
    assert client.post(url, body, "application/json").json()["total"] == "824.20"
    assert "BTS" in client.get(url).json()[0]["choices"]
    for odd in ("null", '{"values": {"\\ud800": 1}}', {"values": {"tariff": "BTS", "kwh": "1,500"}}):
        assert client.post(url, odd, "application/json").status_code == 400
    undated = client.post(url, {"values": body["values"]}, "application/json").json()
    assert (undated["date"], undated["total"]) == ("2014-02-01", "824.20")
    missing = client.get("/api/v1/public/utilities/GT/tariffs/", {"date": "2026-01-01"}).json()["missing"]
    assert ("energy", "BTS") in [(each["name"], each["scope"]) for each in missing]


def test_the_schema_is_valid_and_has_no_warning(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yml")
    assert "Idempotency-Key" in (tmp_path / "schema.yml").read_text()
