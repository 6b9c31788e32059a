"""Clauses that must hold however the thing is done."""

from datetime import date
from decimal import Decimal

import pytest

from billing.collections import notices
from billing.models import Document
from billing.payments import deposits, receipts
from customers.models import Contract
from customers.requests import workflow
from tests.acts import account, carry_out_request, held, load, pay, person, refusal, refused, request, run
from tests.regimes.mx_gas.example import bill, miss, read, shipper, user


@pytest.fixture
def billed(gas):
    """Each month's 100 m³ come to 726.16."""
    user(gas)
    read(gas, {"2024-01-10": 0, "2024-02-10": 100, "2024-03-10": 200})
    return gas


def test_an_additional_service_is_no_ground_for_a_cut_off_though_a_later_bill_was_paid(billed):
    load("one_offs", "contract,amount,reason,additional\nU,100,Revisión,yes", billed)
    for period in ("2024-02", "2024-03"):
        bill(billed, period)
        pay(billed, "U", f"{period}-25", "726.16")
    day = date(2024, 4, 10)
    notices.record_delivery(
        notices.issue(account("U"), "cut_off", day=day, author=None), how="By hand", day=day, today=day
    )
    with refused("§1.6.7"):
        request(billed, "cut_off", "U", "2024-04-20")


def test_a_live_contracts_deposit_is_not_applied_without_notice(billed):
    bill(billed, "2024-02")
    incoming = receipts.Incoming("U", date(2024, 2, 21), Decimal(1000), "D1")
    deposits.take(account("U"), incoming, today=date(2024, 2, 21), author=None)
    with refused("requires a notice"):
        carry_out_request(request(billed, "deposit_return", "U", "2024-04-01"), "2024-04-02", reference="C1")


def test_the_cap_on_deposits_goes_by_the_bills_as_corrected(billed):
    read(billed, {"2024-02-10": 190})
    bill(billed, "2024-02")
    read(billed, {"2024-02-10": 100})
    run(billed, "rebill", on="2024-02-25")
    # 726.16 for 31 days is 712.50 a month.
    assert deposits.cap_of(account("U"), date(2024, 3, 1)) == Decimal("1425.00")


def test_a_missed_reading_after_one_marked_as_estimated_is_a_second_estimate(gas):
    user(gas)
    load("readings", "meter,date,register,value,estimated\nMU,2024-01-10,m3,0,no\nMU,2024-02-10,m3,100,yes", gas)
    miss(gas, "2024-03-10")
    assert [bill(gas, period).documents for period in ("2024-02", "2024-03")] == [1, 0]
    assert "no two estimates running" in held(gas)["U"]


def test_the_invoice_gives_seven_days_whatever_the_utilitys_term(billed):
    billed.payment_days = 3
    billed.save()
    bill(billed, "2024-02")
    assert Document.objects.get().due_date == date(2024, 2, 27)


def test_staff_cannot_backdate_a_notice(billed):
    bill(billed, "2024-02")
    analyst = person("analyst", billed, "analyst")
    with refused("cannot be dated earlier"):
        notices.issue(account("U"), "cut_off", day=date(2024, 4, 10), author=analyst)
    for kind in ("suspension", "rescission"):
        with refused("cannot be dated earlier"):
            workflow.open_request(
                utility=billed,
                type_code=kind,
                contract=Contract.objects.get(),
                channel="internal",
                description="…",
                received=date(2024, 4, 10),
                author=analyst,
            )


def test_a_dial_sent_as_daily_flows_must_be_confirmed(gas):
    shipper(gas)
    rows = "contract,date,confirmed_gj,injected_gj,delivered_gj\nT,2024-04-01,80,80,90080"
    assert "add --confirm" in refusal("daily_flows", rows, gas)
