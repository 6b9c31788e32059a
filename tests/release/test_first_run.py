"""From an empty database to a utility that is ready to bill."""

import io
import re
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from billing.runs.checklist import steps_of
from core.models import User
from core.signin import welcome
from core.values.wording import say
from tests.acts import PASSWORD, load, person, run, words
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example

ACCOUNT = {"username": "ana", "password1": PASSWORD, "password2": PASSWORD}


def link():
    return re.search(r"/welcome/\S+", say(welcome.invitation("")[0]))[0]


def lacking(utility, month):
    steps = steps_of(utility, date.fromisoformat(f"{month}-01"), date.fromisoformat(f"{month}-28"))
    return [say(each.title) for each in steps if each.is_needed and not each.is_done]


def test_the_link_makes_one_administrator_and_no_more(db, client):
    given = link()
    assert client.post(given[:-2] + "_/", ACCOUNT).status_code == 404
    assert client.post(given, ACCOUNT | {"password1": "short", "password2": "short"}).status_code == 200
    assert "Crear la primera empresa" in words(client.post(given, ACCOUNT, follow=True))
    client.logout(), client.post(given, ACCOUNT | {"username": "eva"})
    assert (list(User.objects.values_list("username", "is_superuser")), welcome.invitation("")) == ([("ana", True)], [])


def test_the_link_lasts_a_day(db, client, time_machine):
    given = link()
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    assert (client.post(given, ACCOUNT).status_code, User.objects.count()) == (404, 0)


def test_the_checklist_names_what_is_missing_until_the_first_bill(db, english):
    utility = example.bare_supplier()
    client = english(person("ana", utility, "analyst"))
    assert "It has issued no bill yet" in words(client.get("/admin/"))
    assert "Steps missing before the first bill: 8." in words(client.get("/checklist/"))
    load("contracts", example.contract(), utility), example.load_prices()
    load("settlements", example.settlements(), utility), load("market_charges", example.CHARGES, utility)
    with pytest.raises(SystemExit, match="3"):
        call_command("checklist", "--utility", "SUR", "--period", "2023-02", stdout=(said := io.StringIO()))
    assert "Bills tried: 1. Held: 1." in said.getvalue()
    assert any("2023" in each for each in lacking(utility, "2023-02"))
    load("parameters", example.PARAMETERS, utility)
    assert "It is ready to bill." in words(client.get("/checklist/?period=2023-02"))
    run(utility, "bill", "2023-02")
    assert "It has issued no bill yet" not in words(client.get("/admin/"))


def test_a_draft_does_not_count(gas, english):
    load(
        "charges",
        "tariff,concept,valid_from,value\nRES,service,2025-01-01,51",
        gas,
        author=(ana := person("ana", gas, "analyst")),
    )
    assert "awaits approval" in words(english(ana).get("/checklist/"))


def test_each_metered_regime_is_ready_once_it_has_its_readings(gt, gas, co):
    for utility, module, readings in (
        (gt, distribution, {"2014-01-05": 0, "2014-02-05": 400}),
        (gas, gas_example, {"2024-03-05": 0, "2024-04-05": 100}),
        (co, retail, {"2025-01-21": 0, "2025-02-21": 100}),
    ):
        month = max(readings)[:7]
        module.user(utility)
        assert lacking(utility, month)[-3:] == ["A manager and a second person", "Readings", f"A trial of {month}"]
        module.read(utility, readings)
        assert lacking(utility, month) == []
    gas.emergency_phone = ""
    assert lacking(gas, "2024-04") == ["The utility's address and phones"]


def test_a_pliego_that_has_expired_is_not_ready_and_its_cure_leads_to_a_form(gt):
    distribution.user(gt), distribution.read(gt, {"2024-01-05": 0, "2024-02-05": 400})
    steps = {say(each.title): each for each in steps_of(gt, date(2024, 2, 1), date(2024, 2, 28))}
    assert not steps["Pliego"].is_done
    assert {each.url for title, each in steps.items() if "expired" in title} == {
        "/admin/core/batch/enter/pliego/?utility=GT"
    }
