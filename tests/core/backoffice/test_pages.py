"""What staff do in the admin, through Django's test client. tests/journeys drives a real browser."""

import io
import re
from datetime import date

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.models import Document
from core.models import Batch, User, Utility
from customers.models import Contract, Terms
from tests.acts import PASSWORD, amounts, load, person, run, words
from tests.regimes.mx_sur import example


@pytest.fixture
def analyst(sur, english):
    return english(person("analyst", sur, "analyst"))


def upload(client, kind, utility, **files):
    chosen = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in files.items()]
    form = {"chosen": chosen, "utility": utility.pk}
    return client.post(f"/admin/core/batch/import/?kind={kind}", form, follow=True)


def test_the_preview_shows_row_errors_and_offers_no_confirmation(sur, analyst):
    page = upload(analyst, "parameters", sur, good=example.PARAMETERS + "\n", bad="name,valid_from,value\numa,<i>,1\n")
    assert "2 valid_from «<i>» is not a date" in words(page)
    assert "Confirm import" not in page.text


def test_an_upload_is_stored_only_when_confirmed_and_keeps_its_author(sur, analyst):
    page = upload(analyst, "contracts", sur, contracts=example.contract(contract="L2"))
    assert Contract.objects.count() == 1
    confirmed = analyst.post(page.redirect_chain[-1][0], {"confirm": "", "turn": 1}, follow=True)
    assert "Files loaded and in force: 1." in confirmed.text
    assert Contract.objects.get(code="L2").history.get().history_user.username == "analyst"


def test_a_typed_tariff_change_shows_the_approver_what_it_replaces(sur, analyst, english):
    form = {"name": "transmission", "scope": "LT220", "valid_from": "2023-02-01", "value": "0.25"}
    assert "no thousands marks" in analyst.post("/admin/core/batch/enter/parameters/", form | {"value": "1,250"}).text
    page = analyst.post("/admin/core/batch/enter/parameters/", form, follow=True)
    assert 'name="approve"' not in page.text
    assert run(sur, "bill", "2023-02", preview=True).totals["transmission"] == 5820
    manager = english(person("manager", sur, "manager"))
    url = page.redirect_chain[-1][0]
    assert "Transmission rate (under 220 kV) (MXN/kWh), from 2023-02-01 Value 0.2 0.25" in words(manager.get(url))
    manager.post(url, {"approve": ""})
    assert run(sur, "bill", "2023-02", preview=True).totals["transmission"] == 7275


def test_terms_are_changed_from_the_contracts_page_and_a_mistake_can_be_deleted(sur, analyst):
    page = analyst.get(f"/admin/customers/contract/{Contract.objects.get().pk}/change/")
    form = analyst.get(page.context["new_terms_url"]).context["form"]
    typed = {field.name: field.value() or "" for field in form} | {"contracted_kw": "2000"}
    assert "This field is required" in analyst.post(page.context["new_terms_url"], typed).text
    analyst.post(page.context["new_terms_url"], typed | {"valid_from": "2023-02-28"})
    first, second = Terms.objects.order_by("pk")
    assert (second.valid_from, second.contracted_kw, second.attributes) == (date(2023, 2, 28), 2000, first.attributes)
    assert analyst.post(f"/admin/customers/terms/{first.pk}/delete/", {"post": "yes"}).status_code == 403
    assert analyst.post(f"/admin/customers/terms/{second.pk}/delete/", {"post": "yes"}, follow=True).status_code == 200
    assert Terms.objects.get() == first


def test_a_preview_sets_its_totals_beside_the_last_periods(flat, english):
    run(flat, "bill", "2023-01")
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,12", flat)
    client = english(person("analyst", flat, "analyst"))
    form = {"utility": flat.pk, "kind": "bill", "period": "2023-02"}
    assert "cannot be in the future" in client.post("/admin/billing/run/add/", form | {"issue_date": "2199-01-01"}).text
    page = client.post("/admin/billing/run/add/", form, follow=True)
    assert "fixed ¤36,00 ¤30,00 +20,0 %" in words(page)
    assert Document.objects.count() == 3
    client.post(page.redirect_chain[-1][0], {"issue": ""})
    assert amounts(period=date(2023, 2, 1))["fixed"] == "36.00"


def test_the_exceptions_queue_names_cause_and_cure(sur, analyst):
    load("contracts", example.contract(contract="L2"), sur)
    run(sur, "bill", "2023-02")
    page = analyst.get("/admin/billing/hold/")
    assert "There is no settled energy for 2023-02-27 … 2023-02-28. Import those hours" in words(page)
    assert "One bill of 2023-02 is held." in analyst.get("/admin/").text


def test_every_line_opens_into_its_formula_values_sources_and_clause(sur, analyst):
    load("contracts", example.contract(discount="0.05"), sur)
    run(sur, "bill", "2023-02")
    load("parameters", "name,scope,valid_from,value\ntransmission,lt220,2023-01-01,0.3", sur)
    invoice = Document.objects.get()
    pages = {
        line.concept: analyst.get(f"/documents/{invoice.pk}/lines/{line.position}/") for line in invoice.lines.all()
    }
    for line in invoice.lines.all():
        assert line.clause in pages[line.concept].text
        assert pages[line.concept].context["fresh"].amount == line.amount
    assert "Q × T = 29,100 × 0.2 = 5,820 → $5,820.00" in words(pages["transmission"])
    assert "= −max(0; 55,198.3 − 0) × 0.05" in words(pages["discount"])
    source = Batch.objects.get(file_name="settlements.csv")
    assert source.sha256 in pages["energy_mtr"].text
    assert f"2023-02-27 12 0 0.9 0.5 1,200 480 #{source.pk} row 13" in words(pages["energy_mtr"])
    table = analyst.get(f"/documents/{invoice.pk}/lines/1/tables/1/")
    assert sum(row[5] for row in list(openpyxl.load_workbook(io.BytesIO(table.getvalue())).active.values)[1:]) == 24000


def test_a_notes_line_shows_the_fresh_result_less_what_was_billed(sur, analyst):
    run(sur, "bill", "2023-02")
    load("capacity_costs", "contract,year,amount\nL1,2023,2500", sur)
    run(sur, "rebill")
    page = words(analyst.get(f"/documents/{Document.objects.get(kind='debit_note').pk}/lines/1/"))
    assert "Fresh result $2,500.00 Less what was billed in F-000001 $2,000.00 ND-000001 $500.00" in page


def test_an_administrator_creates_a_utility_and_its_manager(db, english):
    client = english(User.objects.create_superuser("root"))
    assert "Create the first utility" in client.get("/admin/").text
    client.post(
        "/admin/core/batch/enter/utilities/", {"code": "N", "name": "N", "tax_id": "SUP100101AB1", "regime": "mx_sur"}
    )
    form = {"utility": Utility.objects.get().pk, "role": "manager", "username": "manager"}
    assert "Give a password" in client.post("/admin/core/membership/add/", form).text
    assert (
        "is taken" in client.post("/admin/core/membership/add/", form | {"username": "root", "password": PASSWORD}).text
    )
    client.post("/admin/core/membership/add/", form | {"password": PASSWORD})
    client.logout()
    page = client.post("/login/", {"username": "manager", "password": PASSWORD}, follow=True)
    assert page.redirect_chain[-1][0] == "/admin/"


def test_pages_are_spanish_until_english_is_asked_for(db, client):
    assert "Iniciar sesión" in client.get("/login/", headers={"accept-language": "en"}).text
    client.post("/language/", {"language": "en"})
    assert re.search("<h1>Sign in</h1>", client.get("/login/").text)


def test_add_asks_before_it_replaces_a_record(sur, analyst):
    header, row = example.contract(contracted_kw="7").splitlines()
    typed = dict(zip(header.split(","), row.split(","), strict=True))
    assert "Contracted demand (kW) 1000 7" in words(analyst.post("/admin/core/batch/enter/contracts/", typed))
    assert Terms.objects.get().contracted_kw == 1000
    analyst.post("/admin/core/batch/enter/contracts/", typed | {"replace": ""})
    assert "Contracted kW 1,000 7" in words(analyst.get(f"/admin/customers/terms/{Terms.objects.get().pk}/history/"))


def test_the_home_page_asks_for_a_rebilling_after_a_correction(sur, analyst):
    run(sur, "bill", "2023-02")
    assert "Rebill to issue" not in analyst.get("/admin/").text
    load("settlements", example.settlements(number=1), sur)
    assert "Rebill to issue" in analyst.get("/admin/").text
    run(sur, "rebill")
    assert "Rebill to issue" not in analyst.get("/admin/").text


@pytest.mark.parametrize(("word", "found"), [("MUNOZ", 1), ("s1", 1), ("01aaa", 1), ("(", 0)])
def test_search_ignores_accents_and_looks_at_the_regimes_columns(sur, analyst, word, found):
    assert analyst.get("/admin/customers/contract/", {"q": word}).context["cl"].result_count == found


def test_the_list_of_contracts_exports_what_the_import_takes_back(sur, analyst):
    load("contracts", example.contract(valid_from="2023-02-28", contracted_kw="5"), sur)
    exported = analyst.post("/admin/customers/contract/export/", {"format": 0, "resource": 0}).content
    batch = load("contracts", exported, sur).batch
    assert (batch.added, batch.changed, batch.unchanged, batch.warnings) == (0, 0, 2, [])
