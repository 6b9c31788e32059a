"""Staff hear of a value that is ending before it holds a bill, and enter all that a run lacks at once."""

from datetime import UTC, date, datetime

import pytest
import time_machine
from django.core import mail
from django.utils import timezone

from billing.models import Run
from billing.rating import expiry
from core.imports.approval import decide
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import latest_revision
from core.jobs import daily
from core.models import Batch, User, Utility
from core.regimes import REGIMES
from tariffs import books
from tariffs.gaps import gaps_of
from tests.acts import amounts, load, person, run, words
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example


def ending(utility, today):
    return {(each.name, each.scope) for each in expiry.ending(utility, date.fromisoformat(today))}


def missing(tally):
    return {(each.name, each.scope) for each in tally.wanted}


@pytest.mark.parametrize(
    ("term", "quiet", "warned"),
    [
        ("2024-01-01,2024-12-31", "2024-11-15", "2024-11-16"),
        ("2020-01-01,2024-12-31", "2024-11-15", "2024-11-16"),
        ("2024-10-01,2024-12-31", "2024-12-19", "2024-12-20"),
    ],
)
def test_the_warning_comes_45_days_ahead_for_a_year_and_less_for_a_shorter_term(flat, term, quiet, warned):
    load("charges", f"tariff,concept,valid_from,valid_until,value\nA,meter,{term},1\nB,meter,{term},1", flat)
    assert ending(flat, quiet) == set()
    assert ending(flat, warned) == {("meter", "A")}
    load("charges", "tariff,concept,valid_from,value\nA,meter,2025-01-01,1", flat)
    assert ending(flat, warned) == set()


def test_a_monthly_series_raises_no_alarm(flat):
    load("charges", "tariff,concept,valid_from,valid_until,value\nA,meter,2024-12-01,2024-12-31,1", flat)
    assert [day for day in range(1, 32) if ending(flat, f"2024-12-{day:02}")] == []


def test_a_supplier_hears_only_of_its_own_loads_rates(db):
    utility = example.bare_supplier()
    for_every_load = {("cenace", ""), ("ancillary", ""), ("cel_requirement", "")}
    assert ending(utility, "2026-12-01") == for_every_load
    load("contracts", example.contract(start="2026-11-01", end="", tariff="DIT", voltage_kv="230"), utility)
    own = {("transmission", "ge220"), ("supplier_charge", "Jalisco/DIT")}
    assert ending(utility, "2026-12-01") == for_every_load | own


def test_the_home_page_the_checklist_and_one_email_lead_to_the_form(db, english, settings):
    settings.PLIEGO_SITE_URL = "https://sur.example"
    with time_machine.travel(datetime(2026, 12, 1, 18, tzinfo=UTC)):
        utility = example.bare_supplier()
        person("boss", utility, "manager")
        client = english(person("ana", utility, "analyst"))
        link = "/values/ending/?utility=SUR"
        User.objects.update(email="staff@sur.example")
        for address in ("/admin/", "/checklist/"):
            page = client.get(address)
            assert "with no value to follow: Ancillary services rate" in words(page)
            assert link in page.text
        for day in (1, 2):
            list(daily.work(utility, date(2026, 12, day)))
        (sent,) = mail.outbox
        assert f"https://sur.example{link}" in sent.body
        assert "31/12/2026" in sent.body

        assert 'value="2027-12-31"' in client.get(link).text
        client.post(link, {"value:parameter:cenace:": "8", "source": "DOF"})
        decide(batch=Batch.objects.first(), user=User.objects.get(username="boss"), approve=True, now=timezone.now())
        assert ending(utility, "2026-12-01") == {("ancillary", ""), ("cel_requirement", "")}


@pytest.mark.parametrize("regime", ["mx_sur", "mx_gas", "gt_cnee", "co_creg"])
def test_what_stands_until_the_law_changes_has_no_end(db, regime):
    REGIMES[regime].install()
    book = books.parameters(Utility(pk=0, regime=regime), latest_revision())
    lapsing = {name for name, _ in book.lapsed(date(2040, 1, 1))}
    by_term = {"uma", "cel_requirement", "capacity_price", "transmission", "cenace", "ancillary", "distribution"}
    assert lapsing == {"mx_sur": {*by_term, "supplier_charge"}, "co_creg": {"savings_F"}}.get(regime, set())


def test_an_upgrade_withdraws_a_shipped_value_that_would_cut_its_successor_short(db):
    old = b"name,valid_from,valid_until,value\nancillary,2026-07-01,2026-07-31,0.0069\nvat,2021-01-01,2026-12-31,0.16\n"
    shipper = Importer(kind=IMPORT_KINDS["parameters"], channel=Batch.Channel.SHIPPED, regime_code="mx_sur")
    shipper.load_file("parameters.csv", old)
    utility = example.bare_supplier()
    revision = latest_revision()
    REGIMES["mx_sur"].install()
    assert latest_revision() == revision
    assert str(books.parameters(utility, revision).at("ancillary", "", date(2026, 10, 1)).value) == "0.0069"
    assert books.parameters(utility, revision).at("vat", "", date(2027, 1, 1))


def test_a_preview_lists_all_that_gas_bills_lack_though_each_stops_at_the_first(db):
    REGIMES["mx_gas"].install()
    load("utilities", "code,name,tax_id,regime\nGAS,Gas,GMU100101AB1,mx_gas")
    utility = Utility.objects.get()
    load("contracts", gas_example.contract(), utility)
    load("readings", "meter,date,register,value\nMU,2024-01-10,m3,0\nMU,2024-02-10,m3,50", utility)
    assert missing(run(utility, "bill", "2024-02", on="2024-02-12", preview=True)) == {
        ("calorific_value", ""),
        ("gas_price", "acquisition"),
        ("gas_price", "transport"),
        ("service", "RES"),
        ("distribution", "RES"),
    }


def test_a_formula_that_lacks_a_few_parameters_asks_for_them_and_one_that_lacks_all_for_its_price(gt):
    distribution.user(gt, municipality="Cobán")
    distribution.read(gt, {"2014-04-10": 0, "2014-05-10": 500})
    levy = ("lighting_levy_rate", "Cobán")
    in_may = run(gt, "bill", "2014-05", on="2014-05-12", preview=True)
    assert missing(in_may) == {("AT", ""), ("PEST", "BTS"), ("PPST", ""), levy}
    years_later = run(gt, "bill", "2014-05", on="2026-05-12", preview=True)
    assert missing(years_later) == {("fixed", "BTS"), ("energy", "BTS"), levy}


def test_the_rate_of_late_interest_is_listed_beside_the_prices(flat):
    Utility.objects.update(late_interest=True)
    flat.refresh_from_db()
    run(flat, "bill", "2023-01", on="2023-02-01")
    tally = run(flat, "bill", "2023-04", on="2023-05-01", preview=True)
    assert missing(tally) == {("late_interest_rate", ""), ("collection", "A")}


def test_one_form_and_one_approval_release_the_run(db, english):
    utility = example.bare_supplier()
    example.serve(utility, example.DAYS, code="L1")
    run(utility, "bill", "2023-02", preview=True)
    preview = Run.objects.get()
    client = english(person("ana", utility, "analyst"))
    page = client.get(f"/admin/billing/run/{preview.pk}/change/")
    typed = {"capacity_price:SIN": "365000", "transmission:lt220": "0.2", "cenace:": "8", "ancillary:": "0.005"}
    assert page.text.count('name="value:') == len(typed)

    form = {f"value:parameter:{key}": value for key, value in typed.items()} | {"source": "DOF"}
    address = f"/runs/{preview.pk}/missing-values/"
    assert "It may be per kWh" in words(client.post(address, form | {"value:parameter:cenace:": "0.008"}))
    client.post(address, form)
    draft = Batch.objects.get(status="draft")
    decide(batch=draft, user=person("boss", utility, "manager"), approve=True, now=timezone.now())
    run(utility, "bill", "2023-02")
    assert amounts()["cenace"] == example.BILL["cenace"]
    # They fill the gap, and leave the later shipped values in force.
    assert str(books.parameters(utility, latest_revision()).at("cenace", "", date(2026, 1, 1)).value) == "7.6"


def test_colombia_lists_each_month_of_its_index(co):
    load("contracts", retail.contract(tariff="E1"), co)
    load("parameters", "name,valid_from,value,withdraw\nipc,2025-01-01,102,yes\nipc,2024-12-01,100,yes", co)
    retail.costs(co, ("2025-02", 900, "2025-01-05"))
    load("readings", "meter,date,register,value\nMU,2025-01-10,kwh,0\nMU,2025-02-10,kwh,100", co)
    tally = run(co, "bill", "2025-02", on="2025-02-12", preview=True)
    assert [gap.key for gap in gaps_of(co, tally.wanted)] == ["parameter:ipc::2024-12-01", "parameter:ipc::2025-01-01"]
