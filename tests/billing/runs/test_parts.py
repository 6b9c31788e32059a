"""Billing one contract, or one route."""

import pytest
from django.core.management import call_command

from billing.models import Document, Hold, Run
from core.values.messages import Refused
from tests.acts import held, load, person, run, words
from tests.regimes.gt_cnee import example


@pytest.fixture
def town(gt):
    """The two routes' contracts alternate. D has no closing reading."""
    for code, route in zip("ABCD", ("R1", "R2", "R1", "R2"), strict=True):
        example.user(gt, code, route=route)
        example.read(gt, {"2014-01-05": 0} | ({} if code == "D" else {"2014-02-05": 400}), f"M{code}")
    return gt


def command(name, *more):
    call_command(name, "--utility", "GT", "--period", "2014-02", "--issue-date", "2014-02-20", *more)


def billed(kind="invoice"):
    return "".join(Document.objects.filter(kind=kind).order_by("pk").values_list("contract__code", flat=True))


def test_a_route_then_a_contract_then_the_rest(town):
    command("run_billing", "--route", "R1")
    assert (billed(), held(town)) == ("AC", {})
    command("run_billing", "--contract", "B")
    assert billed() == "ACB"
    assert (example.bill(town).unchanged, list(held(town))) == (3, ["D"])


def test_a_route_closes_no_other_routes_exception(town):
    example.user(town, "E", route="R1")
    example.read(town, {"2014-01-05": 0, "2014-02-05": 400}, "ME")
    example.bill(town)
    command("run_billing", "--route", "R1")
    assert list(held(town)) == ["D"]


def test_rebilling_a_route_leaves_the_others_and_the_reminder(town, english):
    example.bill(town)
    for code in "AB":
        example.read(town, {"2014-02-05": 390}, f"M{code}")
    call_command("rebill", "--utility", "GT", "--issue-date", "2014-03-01", "--route", "R1")
    assert billed("credit_note") == "A"
    assert "2 corrections came after" in words(english(person("boss", town, "manager")).get("/admin/"))


@pytest.mark.parametrize("asked", [["--route", "R9"], ["--contract", "Z"], ["--route", "R1", "--contract", "A"]])
def test_an_unknown_one_bills_nobody(town, asked):
    with pytest.raises(Refused):
        command("run_billing", *asked)
    assert not Run.objects.exists()


def test_a_preview_of_a_route_issues_only_that_route(town, english):
    office = english(person("boss", town, "manager"))
    asked = {"utility": town.pk, "kind": "bill", "period": "2014-02", "issue_date": "2014-02-20", "route": "R1"}
    office.post(office.post("/admin/billing/run/add/", asked)["Location"], {"issue": ""})
    assert billed() == "AC"


def test_exceptions_are_billed_again_from_their_list(flat, english):
    load("contracts", "contract,customer,tax_id,tariff,start,contracted_kw\nX,X,X,B,2023-01-01,1", flat)
    run(flat, "bill", "2023-01")
    office = english(person("boss", flat, "manager"))
    chosen = {"action": "try_again", "_selected_action": Hold.objects.get().pk, "answered": "1"}
    assert "Nothing could be issued" in words(office.post("/admin/billing/hold/", chosen, follow=True))
    load("charges", "tariff,concept,valid_from,value\nB,fixed,2023-01-01,10\nB,power,2023-01-01,1", flat)
    assert "Done for one row" in words(office.post("/admin/billing/hold/", chosen, follow=True))
    assert held(flat) == {}
