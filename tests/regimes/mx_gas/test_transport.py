from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, strategies as st

from billing.models import Document, Email, OneOff
from core.values.periods import Period
from core.values.wording import say
from customers.models import Contract, Disconnection, ServiceRequest
from regimes.mx_gas.rules.rationing import PRIORITIES, ration
from regimes.mx_gas.rules.transport import factor_of
from regimes.mx_gas.transport import balances, capacity, nominations, rebate
from tests.acts import amounts, carry_out_request, held, load, refusal, refused, request, run
from tests.regimes.mx_gas.example import at, flow, nominate, read, shipper, user

APRIL = date(2024, 4, 1)


def bill(gas):
    return run(gas, "bill", "2024-04", on="2024-05-02")


def confirmed(when):
    (pk,) = Contract.objects.values_list("pk", flat=True)
    return nominations.confirmed([pk], Period.month_of(APRIL), at(when))[pk]


def test_a_month_with_every_penalty(gas):
    shipper(gas)
    flow(gas, d3=(80, 80, 120), d4=(80, 80, 70), d5=(80, 80, 84), d6=(80, 80, 76))
    bill(gas)
    assert amounts() == {
        "service": "1000.00",
        "capacity": "30000.00",
        "use": "4860.00",
        "unauthorized": "360.00",  # (120 − 84) × 5 × 2
        "linepack": "60.00",  # (76 − 70) × 5 × 2
        "overrun": "500.00",  # (120 − 110) × 50, which caps the list's 70
        "imbalance": "1800.00",  # 30 × 60
        "vat": "6172.80",
    }


@pytest.mark.parametrize(
    ("balance", "confirmed", "factor"),
    [
        (50, 1000, "1.00"),
        (51, 1000, "1.20"),
        (-51, 1000, "0.80"),
        (200, 1000, "1.20"),
        (201, 1000, "1.40"),
        (-1, 0, "0.60"),
    ],
)
def test_the_imbalance_bands(balance, confirmed, factor):
    assert str(factor_of(Decimal(balance), Decimal(confirmed))) == factor


def test_a_missing_day_holds_the_bill(gas):
    shipper(gas)
    flow(gas, days=28)
    bill(gas)
    assert "2024-04-29 … 2024-04-30" in held(gas)["T"]


def test_a_flow_day_starts_at_eight():
    assert [nominations.flow_day(at(f"2024-04-02 {hour}")).day for hour in ("07:59", "08:00")] == [1, 2]


def test_silence_confirms_an_order_made_in_time_and_a_change_five_hours_before_its_day(gas):
    """Before April 2024, the 18th, 28th and 29th of March were no business days."""
    shipper(gas)
    assert nominations.last_day_to_order(gas, APRIL) == date(2024, 3, 13)
    with refused("at most the 100 GJ reserved"):
        nominate("T", "2024-03-13 23:00", gj=101)
    with refused("Give a quantity for 2024-04-30"):
        nominate("T", "2024-03-13 23:00", days=range(1, 30))
    nominate("T", "2024-03-13 23:00")
    assert (confirmed("2024-03-21 23:59"), len(confirmed("2024-03-22 00:00"))) == ({}, 30)
    with refused("48 hours' notice"):
        nominate("T", "2024-04-08 08:01", gj=60, days=[10])
    nominate("T", "2024-04-08 08:00", gj=60, days=[10])
    assert [confirmed(f"2024-04-10 {hour}")[date(2024, 4, 10)] for hour in ("02:59", "03:00")] == [80, 60]
    load("daily_flows", "contract,date,injected_gj,delivered_gj\nT,2024-04-10,60,60", gas)
    assert "no nomination is confirmed" in refusal(
        "daily_flows", "contract,date,injected_gj,delivered_gj\nT,2024-05-01,6,6", gas
    )


def test_a_late_order_counts_only_once_answered(gas):
    shipper(gas)
    late = nominate("T", "2024-03-14 00:00")
    now = at("2024-03-30 12:00")
    assert (confirmed("2024-04-20 00:00"), list(nominations.waiting(gas, now))) == ({}, [late])
    with refused("Give the reason"):
        nominations.confirm(late, {APRIL: Decimal(10)}, reason="", now=now, author=None)
    nominations.confirm(late, {APRIL: Decimal(10)}, reason="Obras", now=now, author=None)
    assert sum(confirmed("2024-03-30 12:00").values()) == 10 + 29 * 80


def test_a_balance_past_its_limit_gets_a_notice_and_is_then_cashed_out_once(gas):
    shipper(gas, email="t@example.com")
    flow(gas, days=2, d1=(80, 60, 80))
    assert list(balances.watch(gas, date(2024, 4, 3))) == []
    unusual = {"d1": (80, 60, 80), "d3": (80, 79, 80), "d5": (80, 71, 80), "d20": (80, 85, 80)}
    flow(gas, days=3, **unusual)
    for _ in range(2):
        list(balances.watch(gas, date(2024, 4, 4)))
    notice = ServiceRequest.objects.get()
    assert Email.objects.get().request == notice
    with refused("Wait for its flow"):
        carry_out_request(notice, "2024-04-05")
    flow(gas, days=5, **unusual)
    carry_out_request(notice, "2024-04-06")
    # 30 GJ of 400 confirmed, at 60 × 1.2.
    assert amounts() == {"imbalance": "2160.00", "vat": "345.60"}
    flow(gas, **unusual)
    bill(gas)
    assert amounts(pk=Document.objects.latest("pk").pk)["imbalance"] == "-300.00"
    assert (run(gas, "rebill", on="2024-05-03").documents, run(gas, "verify").faults) == (0, 0)


def test_leaving_early_takes_30_days_notice_and_costs_30_days_of_capacity(gas):
    shipper(gas, start="2024-04-01")
    flow(gas, days=20)
    asked = request(gas, "move_out", "T", "2024-04-01")
    with refused("the last day is 2024-05-01 or later"):
        carry_out_request(asked, "2024-04-22", last_day=date(2024, 4, 20))
    carry_out_request(asked, "2024-04-22", last_day=date(2024, 4, 20), waived=True)
    assert [amounts()[name] for name in ("exit_penalty", "capacity", "service")] == ["30000.00", "20000.00", "1000.00"]


def test_the_years_penalties_go_back_to_firm_users_to_the_cent_and_once(gas):
    for code in "TUV":
        shipper(gas, code)
    shipper(gas, "W", basis="interruptible")
    for code in "TUVW":
        flow(gas, code, **{"d3": (80, 80, 113)} if code == "W" else {})
    bill(gas)
    load("parameters", "name,valid_from,value\nsystem_capacity,2024-01-01,600", gas)
    # 150 of penalties, less 50.
    whole, half = (rebate.work_out(gas, 2024, costs=Decimal(50), keeps_share=each) for each in (False, True))
    assert [str(amount) for _, amount in half.shares.values()] == ["16.67", "16.67", "16.66"]
    with refused("The year is not over"):
        rebate.give(whole, today=date(2024, 12, 31), author=None)
    with refused("T is not billed for 2024-05"):
        rebate.give(whole, today=date(2025, 1, 1), author=None)
    Contract.objects.update(end_date=date(2024, 4, 30))
    rebate.give(whole, today=date(2025, 1, 1), author=None)
    assert {each.contract.code: str(each.amount) for each in OneOff.objects.all()} == {
        "T": "-33.34",
        "U": "-33.33",
        "V": "-33.33",
    }
    with refused("it has been given"):
        rebate.give(half, today=date(2025, 1, 1), author=None)


def test_available_capacity_and_rationing(gas):
    shipper(gas)
    shipper(gas, "W", basis="interruptible")
    user(gas)
    # 32 GJ a day.
    read(gas, {"2024-03-21": 0, "2024-04-20": 30_000})
    bill(gas)
    load("parameters", "name,valid_from,value\nsystem_capacity,2024-01-01,600\nload_factor,2024-01-01,0.4", gas)
    assert capacity.capacity_on(gas, date(2024, 5, 1)).available == 600 - 100 - 80
    load("parameters", "name,valid_from,value\npeak_demand,2024-01-01,64", gas)
    assert capacity.capacity_on(gas, date(2026, 1, 1)).small == 0
    plan = capacity.rationing(gas, date(2024, 5, 9), Decimal(102), at("2024-05-07 10:00"))
    assert {each.contract.code: each.given for each in plan.shares} == {"U": 32, "T": 70, "W": 0}
    for count in (2, 0):
        assert (
            repr(balances.restrict(gas, plan, now=at("2024-05-07 10:00"), author=None))
            == f"[Users given notice: {count}.]"
        )
    list(balances.watch(gas, date(2024, 5, 10)))
    assert set(ServiceRequest.objects.values_list("outcome", flat=True)) == {"done"}


GJ = st.decimals(0, 1000, places=2)


@given(GJ, st.lists(st.tuples(st.sampled_from(list(PRIORITIES)), GJ), max_size=8))
def test_rationing_gives_out_all_it_can_and_serves_no_priority_before_a_higher_one(available, demands):
    given = ration(available, demands)
    rank = list(PRIORITIES).index
    assert sum(given) == min(available, sum(gj for _, gj in demands))
    rows = [(rank(name), wanted, got) for (name, wanted), got in zip(demands, given, strict=True)]
    assert all(got <= wanted for _, wanted, got in rows)
    short = min((place for place, wanted, got in rows if got < wanted), default=len(PRIORITIES))
    assert not any(got for place, _, got in rows if place > short)


def test_a_cut_off_defers_the_service_charge_and_stops_the_capacity_charge(gas):
    shipper(gas)
    Disconnection.objects.create(
        contract=Contract.objects.get(),
        order=request(gas, "leak_report", "T", "2024-04-16"),
        cut_date=date(2024, 4, 16),
        restored_date=date(2024, 5, 1),
    )
    flow(gas, days=15), flow(gas, month=date(2024, 5, 1))
    for period in ("2024-04", "2024-05"):
        run(gas, "bill", period, on="2024-06-01")
    assert [[amounts(period=f"2024-0{month}-01")[name] for name in ("service", "capacity")] for month in (4, 5)] == [
        ["500.00", "15000.00"],
        ["1500.00", "31000.00"],
    ]


def test_staff_are_told_of_an_overrun_that_has_no_price(gas):
    load("charges", "tariff,concept,valid_from,value,withdraw\nIND,overrun,2018-01-01,70,yes", gas)
    shipper(gas)
    flow(gas, d3=(130, 130, 130))
    (warning,) = bill(gas).warnings
    assert "An overrun of 20 GJ is not charged" in say(warning["notices"][0])
    assert "overrun" not in amounts()
