"""A period that closes after its month's run is never left on no invoice in silence."""

from datetime import date

import pytest

from billing.models import Document, Hold
from core.values.wording import say
from tests.acts import load, run
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example


def exceptions():
    found = Hold.objects.filter(closed_by=None).order_by("contract__code", "period")
    return [(each.contract.code, f"{each.period:%Y-%m}", "never billed" in each.reason) for each in found]


def days_billed():
    return [(str(each.start_date), str(each.last_date)) for each in Document.objects.order_by("start_date")]


@pytest.mark.parametrize(
    ("fixture", "example", "year"), [("gt", distribution, 2014), ("gas", gas_example, 2024), ("co", retail, 2025)]
)
def test_a_reading_on_the_last_day_of_a_month_that_was_already_run(request, fixture, example, year):
    utility = request.getfixturevalue(fixture)
    example.user(utility)
    example.read(utility, {f"{year}-01-01": 0, f"{year}-02-01": 400})
    run(utility, "bill", f"{year}-02", on=f"{year}-02-10")
    example.read(utility, {f"{year}-02-28": 800})

    preview = run(utility, "bill", f"{year}-03", on=f"{year}-03-04", preview=True)
    assert f"Run {year}-02 again" in say(preview.warnings[0]["notices"][0])
    assert exceptions() == []
    run(utility, "bill", f"{year}-03", on=f"{year}-03-04")
    assert exceptions() == [("U", f"{year}-02", True), ("U", f"{year}-03", False)]

    example.read(utility, {f"{year}-03-29": 1200})
    run(utility, "bill", f"{year}-03", on=f"{year}-03-30")
    assert exceptions() == [("U", f"{year}-02", True)]
    run(utility, "bill", f"{year}-02", on=f"{year}-03-30")
    assert exceptions() == []
    assert [days[0][5:] for days in days_billed()] == ["01-01", "02-01", "02-28"]


def test_a_held_period_that_closed_on_the_first_outlives_the_next_bill(gas):
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-01": 0, "2024-02-01": 30})
    gas_example.bill(gas, "2024-02")
    gas_example.read(gas, {"2024-03-01": 60, "2024-04-01": 90})
    Hold.objects.create(
        utility=gas,
        contract=Document.objects.get().contract,
        stage="bill",
        period=date(2024, 3, 1),
        period_key=date(2024, 3, 1),
        problems=[],
    )
    gas_example.bill(gas, "2024-04")
    assert exceptions() == [("U", "2024-03", True)]


def test_a_final_period_that_was_entered_after_its_months_run(gas):
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-05": 0, "2024-02-05": 30})
    gas_example.bill(gas, "2024-02", day=10)
    gas_example.user(gas, end="2024-02-19")
    gas_example.read(gas, {"2024-02-20": 45})
    assert gas_example.bill(gas, "2024-03").documents == 0
    assert exceptions() == [("U", "2024-02", True)]


def test_a_contract_entered_late_is_told_but_not_one_older_than_the_first_run(flat):
    run(flat, "bill", "2023-03")
    rows = "NEW,Nuevo,ID8,A,2023-03-20,2\nOLD,Viejo,ID9,A,2023-01-01,2"
    load("contracts", f"contract,customer,tax_id,tariff,start,contracted_kw\n{rows}", flat)
    assert run(flat, "bill", "2023-04").documents == 5
    assert exceptions() == [("NEW", "2023-03", True)]


def test_a_bimonthly_contracts_month_off_raises_nothing(gas):
    gas_example.user(gas, cycle="bimonthly")
    gas_example.read(gas, {"2024-01-10": 0, "2024-03-10": 60, "2024-05-10": 120})
    assert [gas_example.bill(gas, f"2024-0{month}").warned for month in (3, 4, 5)] == [0, 0, 0]
    assert (exceptions(), len(days_billed())) == ([], 2)
