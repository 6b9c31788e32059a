"""A price or rate 50 times off the one before it is refused until it is confirmed, on every route."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from core.models import Batch, Upload
from core.values.wording import say
from tests.acts import load, person, refusal, words
from tests.api.conftest import api  # noqa: F401
from tests.regimes.co_creg import example as retail

HEADER = "name,scope,valid_from,value\n"
SLIP = {"name": "cenace", "valid_from": "2026-12-01", "value": "0.0076"}
SLIP_FILE = f"{HEADER}cenace,,2026-12-01,0.0076\n"


@pytest.mark.parametrize(
    ("regime", "kind", "row", "likely"),
    [
        ("sur", "parameters", "cenace,,2026-12-01,0.0076", "per kWh"),
        ("sur", "parameters", "ancillary,,2026-12-01,6.9", "per MWh"),
        ("sur", "parameters", "capacity_price,SIN,2026-01-01,365", "per kW"),
        ("sur", "parameters", "vat,,2026-01-01,0.0016", "divided by a hundred"),
        ("gas", "parameters", "gas_price,acquisition,2024-01-01,0.06", "per MJ"),
        ("gas", "charges", "service,RES,2024-01-01,5000", "in cents"),
        ("gt", "charges", "energy,BTS,2014-05-01,1802.06", "per MWh"),
        ("gt", "parameters", "lighting_levy_flat,Sololá,2015-01-01,35000", "missing its decimal mark"),
        ("co", "parameters", "ipc,,2025-04-01,0.105", "in thousands"),
    ],
)
def test_it_names_the_likely_unit_in_any_regime(request, regime, kind, row, likely):
    utility = request.getfixturevalue(regime)
    text = (HEADER if kind == "parameters" else "concept,tariff,valid_from,value\n") + row
    assert f"It may be {likely}" in refusal(kind, text, utility)
    assert "Confirmed" in str(load(kind, text, utility, is_confirmed=True).batch.warnings)


def test_fifty_times_is_the_limit(sur):
    assert "50 times larger" in refusal("parameters", f"{HEADER}cenace,,2023-06-01,400", sur)
    assert load("parameters", f"{HEADER}cenace,,2023-06-01,399.99", sur).batch.added == 1


def test_zero_and_what_can_change_sign_are_exempt(sur, gt):
    assert load("parameters", f"{HEADER}cenace,,2023-03-01,0\ncenace,,2023-04-01,8", sur).batch.added == 2
    assert load("parameters", f"{HEADER}AT,,2014-05-01,0.0001\nAT,,2014-08-01,0.2", gt).batch.added == 2


def test_within_a_file_only_the_slip_is_named_whatever_the_order(flat):
    rows = "B,fixed,2024-03-01,11\nB,fixed,2024-02-01,10000\nB,fixed,2024-01-01,10"
    named = refusal("charges", f"tariff,concept,valid_from,value\n{rows}", flat).splitlines()
    assert [line.split(",")[1] for line in named] == [" row 3"]


def test_mending_a_confirmed_slip_needs_no_confirming(sur):
    load("parameters", f"{HEADER}cenace,,2023-06-01,8000", sur, is_confirmed=True)
    assert load("parameters", f"{HEADER}cenace,,2023-06-01,8.1", sur).batch.changed == 1


def test_colombias_unit_costs_are_held_to_the_month_before(co):
    text = retail.cost_file(("2025-02", 800, "2025-02-01")).replace(",300,", ",0.3,")
    assert "1000 times smaller" in refusal("unit_costs", text, co)
    assert load("unit_costs", text, co, is_confirmed=True).batch.added == 1


def test_the_command_asks_for_its_flag(sur, tmp_path, capsys):
    (path := tmp_path / "slip.csv").write_text(SLIP_FILE)
    with pytest.raises(SystemExit):
        call_command("import_data", "parameters", path, "--utility=SUR")
    assert "add --confirm" in capsys.readouterr().err
    call_command("import_data", "parameters", path, "--utility=SUR", "--confirm")
    assert Batch.objects.first().file_name == "slip.csv"


def test_the_form_and_the_upload_ask_for_a_tick(sur, english):
    client = english(person("ana", sur, "analyst"))
    address = "/admin/core/batch/enter/parameters/"
    assert 'name="is_confirmed"' not in client.get(address).text
    assert 'name="is_confirmed"' in client.post(address, SLIP).text
    assert client.post(address, SLIP | {"is_confirmed": "on"}).status_code == 302

    sent = {"utility": sur.pk, "chosen": SimpleUploadedFile("slip.csv", SLIP_FILE.encode())}
    address = client.post("/admin/core/batch/import/?kind=parameters", sent).url
    assert "Some rows look like slips" in words(client.get(address))
    for posted in ({"vouch": "", "is_confirmed": "on"}, {"confirm": ""}):
        client.post(address, posted | {"turn": Upload.objects.get().turn})
    assert Batch.objects.filter(status="draft").count() == 2


def test_the_api_asks_for_confirm(sur, api):  # noqa: F811
    client = api(sur)
    assert "send confirm" in client.send("tariffs/parameters/", {"rows": [SLIP]}).text
    assert client.send("tariffs/parameters/", {"rows": [SLIP], "confirm": True}).status_code == 201
    for more, status in (({}, 422), ({"confirm": "true"}, 201)):
        sent = {"kind": "parameters", "file": SimpleUploadedFile("slip.csv", SLIP_FILE.encode())}
        assert client.post("/api/v1/uploads/", sent | more).status_code == status


@pytest.mark.parametrize("regime", ["gt", "co", "sur", "coop"])
def test_a_first_late_interest_rate_typed_as_per_cent_is_doubted(request, regime):
    utility = request.getfixturevalue(regime)
    slip = f"{HEADER}late_interest_rate,,2010-01-01,0.5"
    cause = "0.5 means 50%. For 0.5%, write 0.005."
    assert cause in refusal("parameters", slip, utility, author=person("ana"))
    warnings = [say(each) for each in load("parameters", slip, utility).batch.warnings]
    assert cause in warnings
    assert any("No interest is charged until" in each for each in warnings) != utility.late_interest
