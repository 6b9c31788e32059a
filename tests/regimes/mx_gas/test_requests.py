from datetime import date
from decimal import Decimal

import pytest

from billing.collections import notices
from billing.documents.presentation import pdf_of
from billing.models import Document, Email, Hold, Notice, OneOff
from billing.payments import deposits
from billing.payments.receipts import Incoming
from core.values.wording import say
from customers.models import Contract, ServiceRequest
from customers.requests import workflow
from regimes.mx_gas.requests import meters
from tests.acts import account, amounts, carry_out_request, load, on, pay, refusal, refused, request, run, text_of
from tests.regimes.mx_gas import example
from tests.regimes.mx_gas.example import bill, contract, read, user


def latest():
    return ServiceRequest.objects.latest("pk")


def waiting():
    return [(each.concept, str(each.amount)) for each in OneOff.objects.order_by("pk")]


def billed(gas, **changes):
    """100 m³ in 30 days: 726.16, issued on 20 May 2024 and due on 4 June."""
    user(gas, **changes)
    read(gas, {"2024-04-05": 0, "2024-05-05": 100})
    bill(gas, "2024-05")


def notify(gas, day):
    list(notices.collect(gas, date.fromisoformat(day)))
    notices.record_delivery(
        Notice.objects.latest("pk"), how="En mano", day=date.fromisoformat(day), today=date.fromisoformat(day)
    )


def test_late_interest_on_the_tiie_and_one_collection_charge(db):
    gas = example.distributor(late_interest="yes")
    billed(gas)
    load("parameters", "name,valid_from,value\ntiie,2024-06-02,24", gas)
    pay(gas, "U", "2024-07-04", "726.16")
    read(gas, {"2024-07-05": 100})
    bill(gas, "2024-07")
    # 26 days of June at 0.0005, and 4 of July at 0.001.
    assert [amounts()[name] for name in ("late_interest", "collection")] == ["12.34", "30.00"]


def test_a_missing_tiie_is_asked_for_on_the_day_that_is_read(db):
    gas = example.distributor(late_interest="yes")
    billed(gas)
    load("parameters", "name,valid_from,value,valid_until\ntiie,2024-01-01,12,2024-05-31", gas)
    read(gas, {"2024-07-05": 100})
    bill(gas, "2024-07")
    assert "Enter the value in force on 2024-06-01" in say(Hold.objects.get().problems[0]["cure"])


def test_from_an_application_to_a_connection_past_30_metres(gas):
    load("parameters", "name,valid_from,value\nsystem_capacity,2024-01-01,50", gas)
    applied = request(gas, "new_service", None, "2024-04-22", applicant="Una panadería")
    assert applied.due_date == date(2024, 5, 7)
    carry_out_request(applied, "2024-04-23", is_complete=False)
    with refused("Only 50.00 GJ a day"):
        carry_out_request(latest(), "2024-04-24", is_complete=True, demand=Decimal(51))
    carry_out_request(latest(), "2024-04-24", is_complete=True, demand=Decimal(50))
    stated = dict(zip(*(line.split(",") for line in example.contract(start="2024-04-25").split()), strict=True))
    carry_out_request(latest(), "2024-04-25", **stated)
    assert (latest().type, latest().due_date) == ("connection", date(2024, 6, 7))
    carry_out_request(latest(), "2024-05-05", metres=Decimal("42.5"), dial_m3=7)
    read(gas, {"2024-06-05": 107})
    bill(gas, "2024-06")
    assert [amounts()[name] for name in ("connection", "distribution")] == ["3125.00", "320.00"]


def test_debt_at_the_address_stops_an_application(gas):
    billed(gas)
    with refused("$726.16 is overdue at this address"):
        carry_out_request(request(gas, "new_service", "U", "2024-07-01"), "2024-07-01", is_complete=True)


@pytest.mark.parametrize(("public_body", "first"), [("no", "2024-06-11"), ("yes", "2024-06-26")])
def test_a_public_body_has_15_more_days_and_an_unjustified_cut_is_restored_free(gas, public_body, first):
    billed(gas, public_body=public_body)
    notify(gas, "2024-06-10")
    with refused(f"allows a cut-off from {first}"):
        request(gas, "cut_off", "U", "2024-06-10")
    carry_out_request(request(gas, "cut_off", "U", first), first, dial_m3=150)
    carry_out_request(request(gas, "reconnection", "U", "2024-06-27"), "2024-06-27", dial_m3=150, unjustified=True)
    assert waiting() == []


def test_additional_services_alone_allow_no_cut_off(gas):
    user(gas)
    load("one_offs", "contract,amount,reason,additional\nU,200,Estufa,yes", gas)
    billed(gas)
    pay(gas, "U", "2024-05-21", "726.16")
    notify(gas, "2024-06-10")
    with refused("Only additional services are unpaid"):
        request(gas, "cut_off", "U", "2024-06-20")


@pytest.mark.parametrize(
    ("kind", "stated", "charged"),
    [("suspension", {"cause": "works"}, []), ("leak_report", {"place": "installation"}, [("reconnection", "300.00")])],
)
def test_reconnection_is_charged_only_where_the_cause_was_the_users(gas, kind, stated, charged):
    billed(gas)
    order = request(gas, kind, "U", "2024-05-21")
    if kind == "suspension":
        with refused("from 2024-05-23"):
            carry_out_request(order, "2024-05-22", dial_m3=120, **stated)
    assert "Supply is cut off" in carry_out_request(order, "2024-05-23", dial_m3=120, **stated)
    carry_out_request(request(gas, "reconnection", "U", "2024-05-24"), "2024-05-24", dial_m3=120)
    assert waiting() == charged


def test_a_rescission_is_notified_30_days_ahead_and_a_late_deposit_earns_interest(gas):
    billed(gas, email="u@example.com")
    pay(gas, "U", "2024-05-21", "2000")

    def deposit(amount):
        incoming = Incoming("U", date(2024, 5, 21), Decimal(amount), f"D{amount}", "cash")
        deposits.take(account("U"), incoming, today=incoming.date, author=None)

    # Twice 726.16 × 365 ÷ 12 ÷ 30.
    with refused("may not exceed $1,472.50"):
        deposit(1473)
    deposit(1000)
    notice = request(gas, "rescission", "U", "2024-05-21")
    assert Email.objects.filter(request=notice).count() == 1
    with refused("the last day is 2024-06-20 or later"):
        carry_out_request(notice, "2024-06-21", last_day=date(2024, 6, 19), dial_m3=150)
    carry_out_request(notice, "2024-06-21", last_day=date(2024, 6, 20), dial_m3=150)
    assert latest().due_date == date(2024, 6, 28)
    carry_out_request(latest(), "2024-07-08", reference="CH-1")
    assert waiting() == [("untaxed_adjustments", "-5.00")]


def test_a_deposit_is_applied_only_15_business_days_after_notice(gas):
    billed(gas)
    deposits.take(
        account("U"), Incoming("U", date(2024, 5, 21), Decimal(500), "D", "cash"), today=date(2024, 5, 21), author=None
    )
    notify(gas, "2024-06-10")
    with refused("15 business days"):
        deposits.apply_to_debt(account("U"), **on("2024-06-30"))
    assert deposits.apply_to_debt(account("U"), **on("2024-07-01")) == 500


def test_an_outage_credits_five_times_the_gas_not_supplied(gas):
    billed(gas)
    load("outages", "contract,reference,date,hours\nU,A,2024-05-10,36", gas)
    # 5 × 3.2 ÷ 30 × 1.5 × 180.
    assert waiting() == [("outage_compensation", "-144.00")]
    assert "no mean use" in refusal("outages", "contract,reference,date,hours\nU,B,2024-04-10,1", gas)


def test_a_bill_may_be_claimed_against_for_90_days(gas):
    billed(gas)
    assert request(gas, "billing_claim", "U", "2024-08-18").due_date == date(2024, 8, 30)
    with refused("until 2024-08-18"):
        request(gas, "billing_claim", "U", "2024-08-19")


def test_unauthorised_use_is_billed_once_at_its_estimate_with_interest(gas):
    user(gas)
    read(gas, {"2024-03-05": 0, "2024-04-05": 100, "2024-05-05": 110, "2024-06-05": 240})
    for period in ("2024-04", "2024-05", "2024-06"):
        bill(gas, period)
    days = {"since": date(2024, 4, 5), "until": date(2024, 6, 30)}
    carry_out_request(request(gas, "unauthorised_use", "U", "2025-01-01"), "2025-01-01", **days)
    # May lacks 90 m³ × 0.032 × 180, due 211 days before. June lacks nothing.
    assert waiting() == [("back_billing", "518.40"), ("late_interest", "54.69")]
    with refused("already been back-billed"):
        carry_out_request(request(gas, "unauthorised_use", "U", "2025-01-02"), "2025-01-02", **days)


def test_a_meter_change_needs_notice_and_a_photograph_and_only_some_causes_cost(gas):
    billed(gas)
    order = request(gas, "meter_change", "U", "2024-05-20")
    ServiceRequest.objects.update(channel="internal")
    stated = {"cause": "fault", "meter": "N", "old_m3": 130, "new_m3": 5, "cost": Decimal(900)}
    with refused("until 2024-05-27"):
        carry_out_request(order, "2024-05-24", **stated)
    with refused("requires photographs"):
        carry_out_request(order, "2024-05-27", **stated)
    workflow.annotate(order, text="", files=[("foto.jpg", b"x")], is_shared=True, author=None)
    with refused("Leave the cost empty"):
        carry_out_request(order, "2024-05-27", **stated)
    carry_out_request(order, "2024-05-27", **stated | {"cause": "damage"})
    read(gas, {"2024-06-05": 25}, "N")
    bill(gas, "2024-06")
    assert amounts(period=date(2024, 6, 1))["distribution"] == "160.00"
    assert waiting() == [("other_charges", "900.00")]


def test_a_meter_test_is_free_once_in_24_months(gas):
    billed(gas)
    first = request(gas, "meter_test", "U", "2024-05-20")
    with refused("Leave the cost empty"):
        carry_out_request(first, "2024-05-21", error=Decimal(2), cost=Decimal(250))
    assert "within the 2 percent" in carry_out_request(first, "2024-05-21", error=Decimal(2))
    done = carry_out_request(
        request(gas, "meter_test", "U", "2026-05-21"), "2026-05-22", error=Decimal("-2.1"), cost=Decimal(250)
    )
    assert "back to 2025-11-22" in done
    assert waiting() == [("other_charges", "250.00")]


def test_verification_falls_due_at_20_years_or_5_or_the_makers(gas):
    user(gas, "OLD", start="2004-07-01")
    user(gas, "NEW", start="2005-07-01")
    user(gas, "BIG", start="2019-06-01", use="commercial", yearly_gj="1508")
    user(gas, "MAKER", start="2004-07-01", meter_verified="2014-05-20", verification_years="10")
    for _ in range(2):
        list(meters.order_verifications(gas, date(2024, 5, 1)))
    due = {each.contract.code: str(each.due_date) for each in ServiceRequest.objects.all()}
    assert (due, ServiceRequest.objects.count()) == (
        {"OLD": "2024-07-01", "BIG": "2024-06-01", "MAKER": "2024-05-20"},
        3,
    )
    carry_out_request(ServiceRequest.objects.get(contract__code="BIG"), "2024-05-20", error=Decimal(0))
    assert Contract.objects.get(code="BIG").attributes["meter_verified"] == "2024-05-20"


def cut_off(utility):
    """On 11 June, with 50 m³ used since the last bill."""
    billed(utility)
    notify(utility, "2024-06-10")
    carry_out_request(request(utility, "cut_off", "U", "2024-06-11"), "2024-06-11", dial_m3=150)


def test_the_service_charge_of_days_without_supply_is_billed_once_it_is_restored(gas):
    cut_off(gas)
    carry_out_request(request(gas, "reconnection", "U", "2024-07-01"), "2024-07-01", dial_m3=150, unjustified=True)
    read(gas, {"2024-08-01": 160})
    bill(gas, "2024-07"), bill(gas, "2024-08")
    # 20 of June's 30 days, and all of July, at 50 a month.
    assert (amounts(period="2024-07-01"), amounts(period="2024-08-01")["service"]) == ({}, "83.33")
    assert run(gas, "verify").faults == 0


def test_a_contract_that_ends_cut_off_owes_the_service_charge_to_its_end(gas):
    cut_off(gas)
    load("contracts", contract(end="2024-07-31"), gas)
    read(gas, {"2024-08-01": 150})
    bill(gas, "2024-08")
    last = Document.objects.get(period="2024-08-01")
    assert amounts(pk=last.pk)["service"] == "83.33"
    assert "83.33" in text_of(pdf_of(last))
    assert run(gas, "verify").faults == 0
