import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.db.models import Sum

from billing.models import Document, Run
from billing.runs import lifecycle
from billing.runs.command import carry_out
from billing.what_if import scenario
from billing.what_if.outcome import Change
from billing.what_if.pages import outcome_of
from core.models import Utility
from regimes.co_creg.models import UnitCost
from tests.acceptance import playing as cases
from tests.acts import load, person, refused, run, words
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example


def what_if(utility, period, **supposed):
    planned = scenario.plan(utility=utility, period=date.fromisoformat(f"{period}-01"), **supposed)
    list(carry_out(planned))
    assert lifecycle.tally_of(planned).holds == []
    return outcome_of(planned)


def revenue(outcome):
    return {tariff: str(each.amount) for tariff, each in outcome.revenue.items()}


@pytest.fixture
def households(gt, settings):
    """Two under Tarifa Social and three under BTS, in three chunks."""
    settings.PLIEGO_CHUNK_SIZE = 2
    for code, kwh in {"A": 100, "B": 200, "C": 400, "D": 500, "E": 1000}.items():
        distribution.user(gt, code)
        distribution.read(gt, {"2014-01-05": 0, "2014-02-05": kwh}, f"M{code}")
    distribution.bill(gt)
    return gt


@pytest.mark.parametrize(
    "case", [each for each in cases.CASES if "run_billing" in each.read_text()], ids=lambda each: each.parent.name
)
@pytest.mark.exhaustive
def test_with_no_change_it_reproduces_what_was_issued(db, case):
    for sign, step in cases.steps_of(case):
        if sign == "$" and step[0] in ("import_data", "run_billing", "rebill"):
            cases.carry_out(step)
    issued = Document.objects.values_list("utility", "period").annotate(Sum("total"))
    assert issued
    for utility, period, total in issued:
        outcome = what_if(Utility.objects.get(pk=utility), f"{period:%Y-%m}")
        assert (outcome.total.before, outcome.total.after, outcome.extremes) == (total, total, [])


def test_the_approval_page_shows_who_pays_for_a_draft_dated_in_the_future(households, english):
    rows = "BTS,energy,2014-05-01,2.00206\nBTSS,energy,2014-05-01,1.49"
    draft = load("charges", f"tariff,concept,valid_from,value\n{rows}", households, author=person("ana")).batch
    client = english(person("max", households, "manager"))
    page = words(client.get(f"/admin/core/batch/{draft.pk}/change/"))
    # 1,900 kWh × 0.20, less 300 kWh × 0.01.
    assert "before taxes +Q377.00 Bills that fall 2 Bills that stay 0 Bills that rise 3" in page
    client.get(f"/admin/core/batch/{draft.pk}/change/")
    outcome = outcome_of(study := Run.objects.get(kind="what_if"))
    assert revenue(outcome) == {"BTS": "380.00", "BTSS": "-3.00"}
    assert [(each.contract, str(each.amount)) for each in outcome.losses] == [
        ("E", "224.00"),
        ("D", "112.00"),
        ("C", "89.60"),
    ]
    assert ([each.contract for each in outcome.gains], [each.contract for each in outcome.typical]) == (
        ["B", "A"],
        list("CDEAB"),
    )
    assert outcome.bars == [0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 3, 0]
    address = f"/admin/billing/run/{study.pk}/change/"
    assert "Who loses most" in words(client.post(address, {"issue": ""}))
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{address}?export").getvalue()))
    assert list(book["Who loses most"].values)[1][1:6] == ("E", "BTS", 2035.19, 2259.19, 224)
    assert (Document.objects.count(), run(households, "verify").faults) == (5, 0)


def test_a_parameter_moves_the_charges_that_are_derived_from_it(households, english):
    """AT goes from −0.137047 to −0.037047: 0.10 on each of BTS's kWh. Tarifa Social has no formula."""
    draft = load("parameters", "name,valid_from,value\nAT,2014-05-01,-0.037047", households, author=person("a")).batch
    assert revenue(what_if(households, "2014-02", draft=draft)) == {"BTS": "190.00", "BTSS": "0.00"}
    client = english(person("eva", households, "analyst"))
    asked = {"period": "2014-02", "name1": "parameter|AT|"}
    assert "needs both" in words(client.post("/what-if/", asked))
    assert "+Q190.00" in words(client.post("/what-if/", asked | {"value1": "-0.037047"}, follow=True))
    assert "more than the maximum" in words(client.post("/what-if/", asked | {"name1": "parameter|vat|", "value1": 12}))
    with refused("No invoice was issued for 2014-03"):
        what_if(households, "2014-03")


def test_a_draft_of_each_other_regime(sur, gas, co):
    author = person("ana")
    run(sur, "bill", "2023-02")
    draft = load("parameters", "name,scope,valid_from,value\ntransmission,lt220,2027-01-01,0.3", sur, author=author)
    assert revenue(what_if(sur, "2023-02", draft=draft.batch)) == {"GDMTH": "2910.00"}

    # 32 GJ over 32 days. A draft dated within the period keeps its date: the last eight days.
    gas_example.user(gas)
    gas_example.read(gas, {"2024-03-04": 0, "2024-04-05": 1000})
    gas_example.bill(gas, "2024-04")
    draft = load("charges", "tariff,concept,valid_from,value\nRES,distribution,2024-03-28,110", gas, author=author)
    assert revenue(what_if(gas, "2024-04", draft=draft.batch)) == {"RES": "80.00"}
    # One dated after the period, though before its invoices were issued, holds throughout it.
    draft = load("charges", "tariff,concept,valid_from,value\nRES,distribution,2024-04-10,110", gas, author=author)
    assert revenue(what_if(gas, "2024-04", draft=draft.batch)) == {"RES": "320.00"}

    retail.user(co)
    retail.used(co, 100)
    retail.bill(co)
    assert revenue(what_if(co, "2025-02", draft=retail.costs(co, ("2025-04", 850, "2025-04-10"), author=author))) == {
        "E4": "5000.00"
    }


@pytest.mark.parametrize(
    ("before", "after", "bar"),
    [(100, 100, 6), (100, 101, 7), (100, "101.01", 8), (100, 79, 0), (0, 1, 12), (-100, -99, 7)],
)
def test_a_change_falls_in_its_bar(before, after, bar):
    assert Change(Decimal(before), Decimal(after)).bar == bar


def test_a_component_of_a_colombian_publication_can_be_retyped(co, english):
    retail.user(co), retail.used(co, 100), retail.bill(co)
    client = english(person("eva", co, "analyst"))
    choices = client.get("/what-if/").context["form"].fields["name1"].choices
    keys = [key for key, _ in choices if key.startswith("cost|G|")]
    generation = {f"cost|G|{each.level} · {each.month:%Y-%m}": each.G for each in UnitCost.objects.all()}
    asked = {
        f"{field}{n}": given
        for n, key in enumerate(keys[:3], 1)
        for field, given in (("name", key), ("value", generation[key] + 30))
    }
    # 100 kWh at 30 more.
    assert "+$3.000,00" in words(client.post("/what-if/", {"period": "2025-02", **asked}, follow=True))
    same = {"period": "2025-02", "name1": keys[0], "value1": generation[keys[0]]}
    assert "No bill changes" in words(client.post("/what-if/", same, follow=True))


def test_an_approver_sees_the_value_that_a_draft_succeeds(gt, co, english):
    author = person("ana")
    following = load("parameters", "name,valid_from,value\nAT,2014-05-01,0.02", gt, author=author).batch
    published = retail.costs(co, ("2025-04", 850, "2025-04-10"), author=author)
    for batch, shown in ((following, "Value -0.137047 0.02"), (published, "Unit cost (CU) 800 850")):
        manager = person(f"max{batch.pk}", batch.utility, "manager")
        assert shown in words(english(manager).get(f"/admin/core/batch/{batch.pk}/change/"))
