from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Document
from core.values.periods import Period
from regimes.mx_sur.rules import term
from tests.acts import amounts, held, load, notices, run
from tests.regimes.mx_sur import example
from tests.regimes.mx_sur.example import BILL, DAYS, contract, serve, settlements


def test_the_nine_components_match_the_hand_worked_bill(sur):
    run(sur, "bill", "2023-02", on="2023-03-10")
    invoice = Document.objects.get()
    assert amounts() == BILL
    assert (invoice.number, str(invoice.total), invoice.due_date) == ("F-000001", example.TOTAL, date(2023, 3, 30))
    assert [each["text"][:17] for each in invoice.notices] == ["No network losses"]


def test_a_load_at_220_kv_pays_the_high_voltage_rate_and_no_distribution(sur):
    load("contracts", contract(tariff="DIT", voltage_kv="220"), sur)
    run(sur, "bill", "2023-02")
    assert "distribution" not in amounts()
    assert (amounts()["transmission"], amounts()["administration"]) == ("2910.00", "20.00")


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("parameters", "name,scope,valid_from,value\nload_factor,GDMTH,2023-01-01,0.9", "6740.00"),  # ⌈673.6⌉ × 10
        ("demands", "contract,period,kw\nL1,2023-02,950.2", "9510.00"),  # ⌈950.2⌉ × 10
        ("demands", "contract,period,kw\nL1,02/2023,2000", "12130.00"),  # ⌈1,212.5⌉ × 10
    ],
)
def test_distribution_bills_the_lesser_demand_rounded_up(sur, kind, text, expected):
    load(kind, text, sur)
    run(sur, "bill", "2023-02")
    assert amounts()["distribution"] == expected


def test_fir_counts_calendar_months_from_the_services_first_load(sur):
    fees = []
    for month in range(3, 8):
        serve(sur, [date(2023, month, 1)], code=f"M{month}", service="S1")
        run(sur, "bill", f"2023-{month:02}")
        fees.append(amounts(contract__code=f"M{month}")["service_fee"])
    # A day's energy is 12 × 1,000 + 2.4 × 1,200 = 14,880. February was month 1.
    assert fees == ["5952.00", "11904.00", "14880.00", "14880.00", "14880.00"]
    assert "passed its four-month limit on 2023-06-26" in notices(contract__code="M7")


@pytest.mark.parametrize(
    ("day", "system", "hours"),
    [(date(2024, 11, 3), "BCA", 25), (date(2026, 3, 8), "BCA", 23), (date(2023, 4, 2), "SIN", 24)],
)
def test_every_hour_of_a_day_when_clocks_change_is_billed(sur, day, system, hours):
    serve(sur, [day], code="X", system=system)
    run(sur, "bill", f"{day:%Y-%m}", on="2026-04-01")
    assert amounts()["energy_mda"] == f"{hours * 500}.00"


def test_negative_prices_give_negative_energy_and_fee(sur):
    load("prices", example.prices("-.7"), name="SIN MDA.csv")
    load("prices", example.prices("0"), name="SIN MTR.csv")
    run(sur, "bill", "2023-02")
    assert [amounts()[each] for each in ("energy_mda", "energy_mtr", "service_fee")] == ["-16.80", "0.00", "-3.36"]


def test_an_earlier_years_capacity_price_is_divided_by_the_year_served_and_the_bill_says_so(sur):
    serve(sur, [date(2024, 2, 29)], code="X")
    run(sur, "bill", "2024-02", on="2024-03-01")
    assert amounts()["capacity"] == "997.27"  # 365,000 ÷ 366
    assert "net price of 2023, as there is none yet for 2024" in notices()


def test_shipped_values_bill_and_are_named_as_unverified(db):
    utility = example.bare_supplier()
    own = "name,scope,valid_from,value\ncenace,,2026-01-01,8"
    load("parameters", own, utility)
    serve(utility, [date(2026, 7, 1)], code="X")
    run(utility, "bill", "2026-07", on="2026-08-01")
    assert amounts()["capacity"] == "12048.76"  # 2025's 4,397,797.01 ÷ 365
    assert amounts()["cel"] == "1408.85"  # 14.4 × 0.139 × 6 × 117.31
    assert "Not checked against their official source: Net capacity price, Daily UMA" in notices()


def test_a_change_of_contracted_demand_counts_from_its_day(sur):
    load("contracts", contract(valid_from="2023-02-28", contracted_kw="3000"), sur)
    run(sur, "bill", "2023-02")
    assert amounts()["capacity"] == "4000.00"  # 1 MW and 3 MW, at 1,000 a day


def test_a_discount_is_its_own_line_and_lowers_vat(sur):
    load("contracts", contract(discount="5%"), sur)
    run(sur, "bill", "2023-02")
    # 55,198.30 × 0.05 = 2,759.915, and the half cent goes away from zero.
    assert amounts() == BILL | {"discount": "-2759.92", "vat": "8390.14"}


def test_a_discount_never_raises_a_negative_bill(sur):
    load("contracts", contract(discount="0.05"), sur)
    load("prices", example.prices("-9000"), name="SIN MDA.csv")
    run(sur, "bill", "2023-02")
    assert Document.objects.get().total < 0
    assert amounts()["discount"] == "0.00"


def test_vat_among_other_costs_passes_through_untaxed(sur):
    load("market_charges", "date,settlement,concept,amount,supplier_mwh\n2023-02-27,0,IVA 16%,160,147", sur)
    run(sur, "bill", "2023-02")
    assert amounts() == BILL | {"other_costs": "86.00"}


def test_other_costs_are_rounded_once_in_exact_fractions(sur):
    # Three thirds of half a cent. In 28-digit decimals they sum to just under it.
    rows = "".join(f"2023-02-27,0,Cargo {n},0.01,88.2\n" for n in range(3))
    load("market_charges", f"date,settlement,concept,amount,supplier_mwh\n{rows}", sur)
    run(sur, "bill", "2023-02")
    assert amounts()["other_costs"] == "70.01"


def test_a_day_with_no_other_costs_adds_nothing_and_warns(sur):
    serve(sur, [date(2023, 3, 1), date(2023, 3, 2)], code="X")
    assert run(sur, "bill", "2023-03").warned == 1
    assert amounts()["other_costs"] == "0.00"
    assert "No other costs are on record for 2023-03-01 … 2023-03-02" in notices()


class TestMissingData:
    @pytest.fixture
    def other(self, sur):
        load("contracts", contract(contract="L2", service="S2"), sur)

    def test_a_missing_hour_holds_that_bill_alone_until_it_comes(self, sur, other):
        load("settlements", settlements(code="L2", without=[(DAYS[1], 7)]), sur)
        run(sur, "bill", "2023-02")
        assert held(sur) == {"L2": "Settlement 0 of 2023-02-28 lacks hour 7."}
        assert amounts() == BILL
        load("settlements", "contract,date,hour,settlement,mda_mwh,metered_mwh\nL2,2023-02-28,7,0,0.5,0.6", sur)
        run(sur, "bill", "2023-02")
        assert held(sur) == {}
        assert amounts(contract__code="L2") == BILL

    def test_a_node_with_no_prices_is_named(self, sur):
        load("contracts", contract(contract="L2", node="01ZZZ-115"), sur)
        load("settlements", settlements(code="L2"), sur)
        run(sur, "bill", "2023-02")
        assert "Node 01ZZZ-115 (SIN) has no MDA prices for 2023-02-27 … 2023-02-28." in held(sur)["L2"]
        assert amounts() == BILL

    def test_a_missing_hour_of_price_is_named(self, sur):
        load("contracts", contract(node="01ZZZ-115"), sur)
        load("prices", example.prices(1, node="01ZZZ-115"), name="SIN MDA.csv")
        load("prices", example.prices(1, node="01ZZZ-115", without=[(DAYS[0], 3), (DAYS[0], 4)]), name="SIN MTR.csv")
        run(sur, "bill", "2023-02")
        assert held(sur) == {"L1": "Node 01ZZZ-115 (SIN) has no MTR price for 2023-02-27, hour 3–4."}

    def test_an_expired_rate_is_named_with_everything_else_that_is_missing(self, sur, other):
        load("parameters", "name,valid_from,valid_until,value\ncenace,2023-01-01,2023-01-31,8", sur)
        run(sur, "bill", "2023-02")
        assert held(sur) == {
            "L1": "The parameter cenace expired on 2023-01-31.",
            "L2": "There is no settled energy for 2023-02-27 … 2023-02-28. The parameter cenace expired on 2023-01-31.",
        }
        assert not Document.objects.exists()

    def test_a_partial_later_settlement_is_not_filled_from_the_earlier_one(self, sur):
        load("settlements", settlements(DAYS[:1], number=1, without=[(DAYS[0], 24)]), sur)
        run(sur, "bill", "2023-02")
        assert held(sur) == {"L1": "Settlement 1 of 2023-02-27 lacks hour 24."}


class TestResettlement:
    def test_a_restated_day_becomes_a_note_with_fee_and_vat(self, sur):
        run(sur, "bill", "2023-02")
        load("settlements", settlements(DAYS[1:], number=1, metered="0.5"), sur)
        run(sur, "rebill")
        assert amounts(kind="credit_note") == {  # 2.4 MWh less
            "energy_mtr": "-2880.00",
            "cel": "-144.00",
            "transmission": "-480.00",
            "cenace": "-19.20",
            "ancillary": "-12.00",
            "service_fee": "-576.00",
            "other_costs": "5.00",
            "vat": "-656.99",  # 51,092.10 × 0.16 = 8,174.74, less 8,831.73
        }
        assert run(sur, "rebill").documents == 0
        assert run(sur, "verify").faults == 0

    def test_the_highest_settlement_counts_whatever_the_order_of_arrival(self, sur):
        load("settlements", settlements(DAYS[1:], number=2, metered="0.5"), sur)
        load("settlements", settlements(DAYS[1:], number=1, metered="0.7"), sur)
        header = "date,settlement,concept,amount,supplier_mwh\n"
        load("market_charges", f"{header}2023-02-27,2,VIGILANCIA DEL MERCADO,2000,147", sur)
        load("market_charges", f"{header}2023-02-27,1,Vigilancia del Mercado,5000,147", sur)
        run(sur, "bill", "2023-02")
        assert (amounts()["energy_mtr"], amounts()["other_costs"]) == ("3240.00", "175.00")

    def test_a_month_that_was_not_served_after_all_is_credited_whole(self, sur):
        serve(sur, [DAYS[1], date(2023, 3, 1)], code="X")
        run(sur, "bill", "2023-02"), run(sur, "bill", "2023-03")
        load("contracts", contract(contract="X", service="S-X", start="2023-02-28"), sur)
        run(sur, "rebill")
        assert set(amounts(period="2023-03-01").values()) == {"0.00"}
        assert run(sur, "verify").faults == 0

    @pytest.mark.parametrize(
        ("cost", "kind", "shares"),
        [("4000.00", "debit_note", ["2666.67", "1333.33"]), ("0.01", "credit_note", ["0.01", "0.00"])],
    )
    def test_the_capacity_true_up_bills_the_real_cost_in_either_direction(self, sur, cost, kind, shares):
        serve(sur, [*DAYS, date(2023, 3, 1)], code="X")
        for period in ("2023-02", "2023-03"):
            run(sur, "bill", period)
        assert amounts(contract__code="X")["capacity"] == "3000.00"
        load("capacity_costs", f"contract,year,amount\nX,2023,{cost}", sur)
        assert run(sur, "rebill").documents == 2
        assert [amounts(contract__code="X", period=date(2023, month, 1))["capacity"] for month in (2, 3)] == shares
        assert set(amounts(kind=kind)) == {"capacity", "vat"}
        assert Decimal(amounts(kind=kind)["capacity"]) == Decimal(cost) - 3000
        assert (run(sur, "rebill").documents, run(sur, "verify").faults) == (0, 0)


@pytest.mark.parametrize(
    ("on", "end", "expected"),
    [
        (date(2023, 2, 21), None, None),
        (date(2023, 2, 22), None, "reaches its two-month term on 2023-03-09"),
        (date(2023, 2, 22), date(2023, 3, 9), None),
        (date(2023, 3, 10), None, "passed its two-month term on 2023-03-09"),
        (date(2023, 4, 24), None, "reaches its four-month limit on 2023-05-09"),
        (date(2023, 5, 10), None, "passed its four-month limit on 2023-05-09"),
    ],
)
def test_warnings_come_as_each_limit_nears(on, end, expected):
    warning = term.warning(start=date(2023, 1, 10), end=end, on=on)
    assert warning is None if expected is None else expected in repr(warning)


def test_a_chunk_takes_as_many_queries_for_many_loads_as_for_one(sur, django_assert_num_queries):
    with CaptureQueriesContext(connection) as one:
        run(sur, "bill", "2023-02")
    for number in range(8):
        serve(sur, list(Period(date(2023, 3, 1), date(2023, 3, 3))), code=f"X{number}")
    with django_assert_num_queries(len(one)):
        assert run(sur, "bill", "2023-03").documents == 8
