"""Reactive energy by the hour, self-generators and unusual use. The CU is 800: D 250, Cv 100, and T, PR and R 150."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from billing.documents.presentation import pdf_of
from billing.models import Document, DocumentLine
from billing.runs.checklist import steps_of
from billing.tariff_editor.templates import templates_of
from core.imports.revisions import latest_revision
from core.regimes import REGIMES
from core.values.periods import Period, add_months
from customers.metering.estimates import estimated_intervals
from customers.models import Contract, Reading, ServiceRequest
from customers.selection import facts_of
from regimes.co_creg.models import PoolPrice
from regimes.co_creg.parameters import CATALOGUE
from regimes.co_creg.rules.reactive import Streak
from tests.acts import (
    SHARED_DATA,
    amounts,
    carry_out_request,
    held,
    load,
    needs_shared_data,
    notices,
    person,
    refusal,
    run,
    text_of,
    words,
)
from tests.regimes.co_creg.example import bill, contract, costs, enter, read, retailer, used, user
from tests.regimes.custom.example import table, write

JANUARY = date(2025, 1, 1)
# From the text: 1 for twelve months; from the thirteenth, up by one to 6; 6 for twelve months; then up by one to 12.
M = [1] * 12 + [2, 3, 4, 5] + [6] * 12 + [7, 8, 9, 10, 11] + [12] * 7


def hours(utility, days, values, meter="MU"):
    rows = ({"meter": meter, "start": f"{day} {hour:02}:00", **values(day, hour)} for day in days for hour in range(24))
    load("intervals", table(*rows), utility)


def with_excess(utility, *days_by_month):
    """1 kVArh over the limit at 03:00, on that many days of each month from January 2025."""
    months = {add_months(JANUARY, n): days for n, days in enumerate(days_by_month)}
    span = Period(JANUARY, add_months(max(months), 1))
    excess = {day for day in span if day.day <= months[day.replace(day=1)]}
    hours(utility, span, lambda day, hour: {"kwh": 2, "kvarh": 2 if hour == 3 and day in excess else 0})


def bill_month(utility, month):
    run(utility, "bill", f"{month:%Y-%m}", on=str(add_months(month, 1)))
    return amounts(period=month)


def explains(utility, english):
    client = english(person("ana", utility, "analyst"))
    pages = [
        words(client.get(f"/documents/{line.document_id}/lines/{line.position}/"))
        for line in DocumentLine.objects.all()
    ]
    assert all("Formula" in page for page in pages)
    assert run(utility, "verify").findings == []
    return " ".join(pages)


def test_m_over_forty_months(db):
    co = retailer(first=False)
    first = date(2023, 1, 1)
    costs(co, ("2023-01", 800, "2023-01-01"))
    enter(co, "2023-01-01", reactive_method=2018)
    user(co, start=first, metering="interval")
    span = Period(first, add_months(first, 40))
    hours(co, span, lambda day, hour: {"kwh": 2, "kvarh": 2 if hour == 3 and day.day <= 11 else 0})
    billed = [Decimal(bill_month(co, month.start)["reactive"]) for month in span.months()]
    assert billed == [11 * 250 * factor for factor in M]


@pytest.mark.parametrize(
    ("days", "brought", "factor"),
    [
        # The latest month first.
        ([11], 12, 2),
        ([10, *[11] * 20], 0, 1),
        ([11, 0, 0, 0, *[11] * 12], 0, 2),
        ([11, 0, 0, 0, 0, *[11] * 12], 30, 1),
        ([11, 0, 0, 5, 0, 0, *[11] * 12], 0, 2),
        ([11] * 3, 999, 12),
    ],
)
def test_m_restarts_only_after_over_three_clean_months(days, brought, factor):
    assert Streak.of(((add_months(JANUARY, -ago), each) for ago, each in enumerate(days)), brought).factor == factor


@pytest.mark.parametrize(("through", "factor"), [("", 4), ("2025-01", 3)])
def test_a_contract_moves_in_with_its_count_and_months_billed_elsewhere_count(co, english, through, factor):
    enter(co, reactive_method=2018)
    user(co, tariff="COM", metering="interval", reactive_months=13, reactive_through=through)
    with_excess(co, 11, 12)
    # February has 672 hours of 2 kWh. The contribution leaves the reactive line out.
    expected = {"energy": "1075200.00", "reactive": f"{12 * 250 * factor}.00", "contribution": "215040.00"}
    assert bill_month(co, date(2025, 2, 1)) == expected
    assert "Brought from another system" in explains(co, english)


@pytest.mark.parametrize(("tolerance", "kvarh"), [(None, 48 + 3), ("0.5", 24 + 3)])
def test_all_capacitive_energy_pays_and_so_does_inductive_with_no_kwh(co, tolerance, kvarh):
    enter(co, reactive_method=2018, **({"capacitive_limit": tolerance} if tolerance else {}))
    user(co, start="2025-01-30", metering="interval")
    days = date(2025, 1, 30), date(2025, 1, 31)
    leading = {"kwh": 2, "kvarh": 0, "kvarh_capacitive": 2}
    idle = {"kwh": 0, "kvarh": "0.125", "kvarh_capacitive": 0}
    hours(co, days, lambda day, hour: leading if day == days[0] else idle)
    assert bill_month(co, JANUARY)["reactive"] == f"{kvarh * 250}.00"


def test_the_method_is_one_of_two(co):
    assert "1998, 2018" in refusal("parameters", "name,valid_from,value\nreactive_method,2025-01-01,2015", co)


def generator(utility, **terms):
    """The rules' example: 100 kWh in, and 15 out in each of ten hours."""
    user(utility, start="2025-01-31", metering="interval", **terms)
    day = date(2025, 1, 31)
    hours(utility, [day], lambda _, hour: {"kwh": 25 * (hour >= 20), "kwh_export": 15 * (1 <= hour <= 10)})


def pool(utility):
    prices = ",".join(str(200 + 10 * hour) for hour in range(24))
    load("pool_prices", f"Fecha,{','.join(map(str, range(24)))},Versión\n2025-01-31,{prices},TXF", utility)


@pytest.mark.parametrize(("kw", "charge"), [(100, "10000.00"), (101, "50000.00")])
def test_a_self_generators_exports_offset_its_imports_and_the_rest_earn_the_pool_price(co, english, kw, charge):
    generator(co, generator_kw=kw, tariff="COM")
    assert bill_month(co, JANUARY) == {}
    assert "no pool prices for 2025-01-31" in held(co)["U"]
    pool(co)
    # 5 × 270 + 15 × 280 + 15 × 290 + 15 × 300. Nothing is left to contribute on.
    surplus = {"export_surplus": "-14400.00"}
    assert (
        bill_month(co, JANUARY)
        == {"energy": "80000.00", "export_offset": "-80000.00", "export_charge": charge} | surplus
    )
    assert "second-hand" in explains(co, english)
    assert "precio de bolsa" in text_of(pdf_of(Document.objects.get()))


@pytest.mark.parametrize(
    ("tariff", "solidarity"), [("E3", {"subsidy": "-7200.00"}), ("E6", {"contribution": "9600.00"})]
)
def test_the_subsidy_and_the_contribution_fall_on_the_net_energy(co, tariff, solidarity):
    user(co, tariff=tariff, generator_kw=5)
    used(co, 200)
    used(co, 140, register="kwh_export")
    bill(co)
    assert amounts() == {"energy": "160000.00", "export_offset": "-112000.00", "export_charge": "14000.00"} | solidarity


@pytest.mark.parametrize(("exported", "cause"), [(None, "no kwh_export reading"), (300, "priced by the hour")])
def test_a_self_generator_is_held_for_what_its_meter_does_not_give(co, exported, cause):
    user(co, generator_kw=5)
    used(co, 200)
    if exported:
        used(co, exported, register="kwh_export")
    bill(co)
    assert cause in held(co)["U"]


@needs_shared_data
def test_xms_own_file(co):
    load("pool_prices", (SHARED_DATA / "co/xm_pool_price.xlsx").read_bytes(), co, name="xm.xlsx")
    by_day = [sum(each.price for each in PoolPrice.objects.filter(date=f"2022-01-0{day}")) for day in range(1, 5)]
    # Added up from the sheet's cells.
    assert by_day == list(map(Decimal, ("4681.42", "4672.42", "4873.14", "3828.44")))
    assert PoolPrice.objects.get(date="2022-01-03", hour=0).price == Decimal("97.9")


def a_year_then(utility, daily, *, months=12, first=date(2024, 1, 21), **terms):
    """9 and 11 kWh a day by turns, so the mean is 10 and σ is 1; then a period at `daily`."""
    user(utility, **terms)
    days = [add_months(first, n) for n in range(12 - months, 14)]
    dials = {days[0]: 0}
    for n, (start, end) in enumerate(pairwise(days)):
        dials[end] = dials[start] + (end - start).days * (Decimal(daily) if end == days[-1] else 9 + 2 * (n % 2))
    read(utility, dials)


@pytest.mark.parametrize(
    ("switch", "months", "daily", "kwh"),
    [(1, 12, "13", 403), (1, 12, "13.1", 310), (1, 12, "500", 310), (1, 11, "20", 620), (0, 12, "20", 620)],
)
def test_a_use_over_three_deviations_is_billed_at_the_mean(co, switch, months, daily, kwh):
    enter(co, unusual_use=switch)
    a_year_then(co, daily, months=months)
    bill(co)
    assert amounts() == {"energy": f"{kwh * 800}.00"}


@pytest.mark.parametrize(("is_real", "kwh"), [(True, 620), (False, 310)])
def test_its_investigation_opens_once_and_bills_the_rest_if_it_was_real(co, english, is_real, kwh):
    enter(co, unusual_use=1)
    a_year_then(co, 20)
    bill(co)
    assert "620" in str(notices())
    for _ in range(2):
        list(REGIMES["co_creg"].daily_work(co, date(2025, 2, 23)))
    carry_out_request(ServiceRequest.objects.get(), "2025-03-01", is_real=is_real)
    assert amounts() == {"energy": f"{kwh * 800}.00"}
    assert run(co, "verify").findings == []


def test_the_investigation_accepts_the_reading_as_it_was_corrected(co):
    enter(co, unusual_use=1)
    a_year_then(co, 20)
    bill(co)
    list(REGIMES["co_creg"].daily_work(co, date(2025, 2, 23)))
    read(co, {"2025-02-21": Reading.objects.latest("date").value - 120})
    carry_out_request(ServiceRequest.objects.get(), "2025-03-01", is_real=True)
    assert amounts() == {"energy": f"{500 * 800}.00"}


def test_a_use_under_investigation_does_not_raise_the_next_mean(co):
    enter(co, unusual_use=1)
    a_year_then(co, 40)
    bill(co)
    read(co, {"2025-03-21": Reading.objects.latest("date").value + 28 * 40})
    bill(co, "2025-03")
    # Five periods at 9, six at 11 and one at the mean of 10: 121/12 a day, for 28 days.
    assert amounts(period="2025-03-01") == {"energy": "225866.40"}
    assert run(co, "verify").findings == []


def test_an_hour_with_no_reactive_value_holds_the_bill_until_it_is_estimated(co):
    enter(co, reactive_method=2018)
    user(co, start="2025-01-30", metering="interval")
    days = date(2025, 1, 30), date(2025, 1, 31)
    hours(co, days, lambda day, hour: {"kwh": 2, "kvarh": "" if (day, hour) == (days[0], 5) else 5})
    bill(co, "2025-01")
    assert held(co) == {"U": "Reactive energy is missing from some hours."}
    (facts,) = facts_of(Contract.objects.all())
    span = Period(days[0], date(2025, 2, 1))
    load("intervals", table(*estimated_intervals(facts, span, time_zone=co.time_zone, revision=latest_revision())), co)
    assert bill_month(co, JANUARY)["reactive"] == f"{48 * 4 * 250}.00"


def test_an_earlier_settlement_of_pool_prices_is_doubted(co):
    load("pool_prices", "date,hour,price,version\n2025-01-05,0,300,TXF", co)
    assert "earlier settlement" in refusal("pool_prices", "date,hour,price,version\n2025-01-05,0,310,TX1", co)


def test_a_period_is_averaged_only_once(co):
    user(co)
    read(co, {"2025-01-21": 0})
    load("readings", "meter,date,register,value,estimated\nMU,2025-02-21,kwh,90,yes\nMU,2025-03-21,kwh,180,yes", co)
    bill(co)
    bill(co, "2025-03")
    assert (amounts(), "averaged only once" in held(co)["U"]) == ({"energy": "72000.00"}, True)


@pytest.mark.parametrize(
    ("tariff", "first", "surcharge"),
    # September's 30 days at 15 kWh are 120 over 1.1 × 10 × 30, at (F − 1) × 800.
    [
        ("E4", "2025-08-21", None),
        ("E4", "2025-09-21", "48000.00"),
        ("COM", "2025-09-21", "67200.00"),
        ("OFI", "2025-09-21", None),
    ],
)
def test_the_savings_template(co, tariff, first, surcharge):
    (row,) = templates_of(CATALOGUE.schedules, "co_creg")["savings"].read()["rows"]
    write(co, row, tariff="*")
    start = date.fromisoformat(first) - timedelta(31 if surcharge is None and tariff == "E4" else 0)
    a_year_then(co, 15, first=start, tariff=tariff)
    bill(co, f"{add_months(start, 13):%Y-%m}")
    assert "energy" in amounts()
    assert amounts().get("savings") == surcharge


def test_street_lighting_may_have_no_meter(co):
    user(co, tariff="ALP", metering="unmetered", meter="", load_kw="2.5", hours_a_day=12)
    assert bill_month(co, JANUARY) == {"energy": f"{31 * 30 * 800}.00"}
    assert "930" in text_of(pdf_of(Document.objects.get()))
    assert "only street lighting" in refusal("contracts", contract("V", metering="unmetered", meter=""), co)


def test_no_use_bears_no_fixed_charge(co):
    load("charges", "tariff,concept,valid_from,value\nE4,fixed,2025-01-01,5000", co)
    user(co)
    used(co, 0)
    bill(co)
    assert amounts() == {"energy": "0.00"}


def test_the_first_publication_and_the_checklist_ask_for_what_is_in_force(db):
    co = retailer(first=False)

    def asked():
        return {repr(each.title) for each in steps_of(co, JANUARY, JANUARY) if not each.is_done}

    assert "first publication here" in str(costs(co, ("2025-01", 800, "2025-01-01")).warnings)
    own = {"The rule for reactive energy", "Unusual use", "The subsidised tariffs in force, level 1"}
    assert own <= asked()
    enter(co, reactive_method=1998, unusual_use=0)
    assert "first publication here" not in str(costs(co, ("2025-01", 800, "2025-01-01"), E1=350, E2=440).warnings)
    assert own.isdisjoint(asked())


def test_many_small_updates_make_one_warning(co):
    batch = costs(co, *((f"2025-0{n}", 800 + n, f"2025-0{n}-01") for n in (2, 3, 4)))
    assert sum("3 %" in str(each) for each in batch.warnings) == 1
