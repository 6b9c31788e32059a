"""Which readings close a period, and how many months it counts for, in each metered regime."""

from datetime import date
from decimal import Decimal

import pytest

from billing.models import Document, Hold, Run
from core.imports.rejection import Faulty
from customers.amendments import enter
from customers.models import Contract, Reading
from tests.acts import amounts, carry_out_request, held, load, person, refusal, request, run, words
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example


def spans():
    return [(str(each.span.start), str(each.span.end)) for each in Document.objects.order_by("pk")]


@pytest.mark.parametrize(("day", "closes"), [("2024-02-01", False), ("2024-02-02", True)])
def test_a_reading_under_three_quarters_of_a_cycle_is_a_check(gas, day, closes):
    # Three quarters of 30.4375 days are 22.8.
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-10": 0, day: 50})
    assert gas_example.bill(gas, "2024-02").documents == closes


@pytest.mark.parametrize(("closing", "service"), [("2024-02-24", "50.00"), ("2024-02-25", "100.00")])
def test_the_service_charge_counts_the_nearest_number_of_cycles(gas, closing, service):
    # 45 days are 1.48 months, and 46 are 1.51.
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-10": 0, closing: 100})
    gas_example.bill(gas, "2024-02", day=28)
    assert amounts()["service"] == service


@pytest.mark.parametrize(
    ("terms", "opening", "subsidy"),
    [
        # A missed reading: two months of 130 kWh, at 15% of 800.
        ({}, "2025-01-21", "-31200.00"),
        ({"cycle": "bimonthly"}, "2025-01-21", "-31200.00"),
        # A first period of five of March's 31 days: 130 × 5 ÷ 31 × 120.
        ({"start": "2025-03-16"}, "2025-03-16", "-2516.13"),
    ],
)
def test_subsistence_goes_by_the_months_of_the_period(co, terms, opening, subsidy):
    retail.user(co, tariff="E3", **terms)
    retail.read(co, {opening: 0, "2025-03-21": 300})
    retail.bill(co, "2025-03")
    assert amounts()["subsidy"] == subsidy
    assert run(co, "verify").faults == 0


def test_undoing_a_move_out_does_not_bill_its_month_twice(gas):
    gas_example.user(gas, end="2024-01-20")
    gas_example.read(gas, {"2024-01-10": 0, "2024-01-21": 30})
    gas_example.bill(gas, "2024-01", day=25)
    gas_example.user(gas, end="")
    gas_example.read(gas, {"2024-02-10": 100, "2024-03-10": 200})
    run(gas, "rebill", on="2024-03-12")
    for period in ("2024-02", "2024-03"):
        run(gas, "bill", period, on="2024-03-12")
    assert amounts()["service"] == "100.00"


def test_a_gap_is_one_exception_however_long_it_lasts(gt):
    distribution.user(gt)
    distribution.read(gt, {"2013-12-05": 0})
    for period in ("2014-01", "2014-02", "2014-03"):
        assert distribution.bill(gt, period).held == 1
    assert [str(each.period) for each in Hold.objects.all()] == ["2014-03-01"]
    distribution.read(gt, {"2014-04-05": 400})
    distribution.bill(gt, "2014-04")
    assert held(gt) == {}


def test_last_days_are_held_on_a_bimonthly_cycle_too_until_they_are_read(co):
    retail.user(co, cycle="bimonthly", end="2025-03-31")
    retail.read(co, {"2025-01-21": 0, "2025-03-21": 300})
    retail.bill(co, "2025-03")
    retail.bill(co, "2025-04")
    assert "has no final reading" in held(co)["U"]
    retail.read(co, {"2025-04-01": 350})
    retail.bill(co, "2025-04")
    assert held(co) == {}
    assert spans()[-1] == ("2025-03-21", "2025-04-01")


def test_a_held_reading_holds_the_next_period_only_until_it_is_accepted(gt):
    distribution.user(gt, meter_digits="4")
    distribution.read(gt, {"2014-01-05": 7000, "2014-02-05": 0, "2014-03-05": 200})
    distribution.bill(gt, "2014-03")
    assert "It rests on the reading of 2014-02-05" in held(gt)["U"]
    load("acceptances", "contract,date,quantity,reason\nU,2014-02-05,3000,Checked on site", gt)
    assert distribution.bill(gt, "2014-03").documents == 1


def test_a_wrong_correction_issues_no_note_on_the_period_after_it(gas):
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-10": 2000, "2024-02-10": 2100, "2024-03-10": 2200})
    for period in ("2024-02", "2024-03"):
        gas_example.bill(gas, period)
    gas_example.read(gas, {"2024-02-10": 0})
    assert run(gas, "rebill", "2024-03", on="2024-03-25").documents == 0
    assert "It rests on the reading of 2024-02-10" in held(gas)["U"]


def test_a_register_of_another_kind_of_meter_is_refused(gas, gt):
    gas_example.user(gas)
    distribution.user(gt)
    assert "no such register" in refusal("readings", "meter,date,register,value\nMU,2024-01-10,kwh,1", gas)
    assert "no such register" in refusal("readings", "meter,date,register,value\nMU,2014-01-10,m3,1", gt)


def test_a_typed_reading_that_falls_must_be_confirmed(gas):
    gas_example.user(gas, meter_digits="4")
    gas_example.read(gas, {"2024-01-10": 2000})
    row = {"meter": "MU", "date": date(2024, 2, 10), "register": "m3", "value": Decimal(1900)}
    with pytest.raises(Faulty, match="less than the last reading, 2000"):
        enter("readings", row, utility=gas, author=None, comment="Read again")
    enter("readings", row, utility=gas, author=None, comment="Read again", is_confirmed=True)
    assert Reading.objects.count() == 2


def test_a_move_out_after_years_unread_is_one_run_and_one_bill(gas):
    gas_example.user(gas)
    gas_example.read(gas, {"2021-12-10": 0, "2022-01-10": 100})
    gas_example.bill(gas, "2022-01")
    stated = {"last_day": date(2024, 1, 9), "dial_m3": Decimal(2500), "waived": True}
    carry_out_request(request(gas, "move_out", "U", "2024-01-05"), "2024-01-12", **stated)
    assert Run.objects.count() == 2
    assert spans()[-1] == ("2022-01-10", "2024-01-10")
    assert held(gas) == {}


def test_the_move_out_form_shows_the_last_reading_and_then_the_final_bill(gas, english):
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-10": 2000})
    client = english(person("analyst", gas, "analyst"))
    url = f"/requests/{request(gas, 'move_out', 'U', '2024-01-12').pk}/conclude/"
    assert "Volume (m³): 2,000" in words(client.get(url))
    form = {"outcome": "done", "day": "2024-02-20", "last_day": "2024-02-14", "dial_m3": "2100", "waived": "no"}
    form |= {"resolution": "Done", "foreseen": ""}
    page = client.post(url, form)
    # 100 m³ at 5.76, and 50 of service, with 16% VAT.
    assert "A bill for $726.16" in words(page)
    assert Contract.objects.get().end_date is None
    assert spans() == []
    client.post(url, form | {"foreseen": page.context["foreseen_for"]})
    assert spans() == [("2024-01-10", "2024-02-15")]
