"""Ley 142's deadlines, remedies and limits on a cut-off. The invoice is of 22 February 2025, due on 9 March."""

from datetime import date

import pytest

from billing.collections import notices
from billing.documents.presentation import pdf_of
from billing.models import Document, Notice
from core.regimes import REGIMES
from core.values.periods import Period
from customers.models import ServiceRequest
from customers.requests import workflow
from regimes.co_creg import quality
from tests.acts import account, amounts, carry_out_request, load, person, refused, request, text_of, words
from tests.regimes.co_creg.example import bill, enter, read, used, user


@pytest.fixture
def billed(co):
    user(co)
    used(co, 100)
    bill(co)
    return co


def decide(opened, outcome, day):
    workflow.conclude(opened, outcome=outcome, resolution="…", day=date.fromisoformat(day), author=None)


def notified(day):
    day = date.fromisoformat(day)
    notice = notices.issue(account("U"), Notice.Kind.CUT_OFF, day=day, author=None)
    notices.record_delivery(notice, how="hand", day=day, today=day)


@pytest.mark.parametrize("kind", ["petition", "meter_claim", "billing_claim", "reconsideration"])
def test_after_fifteen_business_days_the_answer_is_yes(billed, english, kind):
    # From Monday 10 March. The 24th is a holiday.
    opened = request(billed, kind, "U", "2025-03-10")
    assert opened.due_date == date(2025, 4, 1)
    with refused("the answer is yes"):
        decide(opened, "rejected", "2025-04-02")
    assert "the answer is yes" in words(english(person("ana", billed, "analyst")).get(f"/requests/{opened.pk}/"))
    for day in (1, 2, 3):
        list(REGIMES["co_creg"].daily_work(billed, date(2025, 4, day)))
    assert ServiceRequest.objects.get(type="silence_effect").due_date == date(2025, 4, 4)
    decide(opened, "rejected", "2025-04-01")


def test_an_appeal_is_only_subsidiary_and_opens_when_the_retailer_says_no(billed, english):
    typed = {"type": "appeal", "contract": "U", "channel": "letter", "received": "2025-03-10", "description": "No"}
    page = english(person("ana", billed, "analyst")).post("/requests/new/?utility=CO", typed)
    assert "only in subsidy of a request to reconsider" in words(page)
    number = Document.objects.get().number
    decide(request(billed, "billing_claim", "U", "2025-03-03", stated={"invoice": number}), "rejected", "2025-03-07")
    decide(request(billed, "reconsideration_appeal", "U", "2025-03-10"), "partly_upheld", "2025-03-12")
    appeal = ServiceRequest.objects.get(type="appeal")
    assert (appeal.closed_date, appeal.stated["invoice"]) == (None, number)
    tally = quality.tallies(billed, Period.month_of(date(2025, 3, 1)))[date(2025, 3, 1)]
    assert [tally[f"received:{each}"] for each in ("petitions", "grievances", "claims", "remedies")] == [0, 0, 1, 2]


@pytest.mark.parametrize("kind", ["billing_claim", "other_claim", "reconsideration", "appeal"])
def test_supply_is_not_cut_off_for_a_sum_in_dispute(billed, kind):
    notified("2025-03-10")
    order = request(billed, "cut_off", "U", "2025-03-12")
    claim = request(billed, kind, "U", "2025-03-12")
    with refused("no cut-off for a sum in dispute"):
        carry_out_request(order, "2025-03-13", dial_kwh=150)
    decide(claim, "rejected", "2025-03-14")
    # It can be contested for five business days, up to Friday the 21st.
    with refused("no cut-off for a sum in dispute"):
        carry_out_request(order, "2025-03-21", dial_kwh=150)
    carry_out_request(order, "2025-03-22", dial_kwh=150)
    assert request(billed, "reconnection", "U", "2025-03-23").due_date == date(2025, 3, 24)


def test_a_sum_granted_by_silence_stays_in_dispute_until_that_is_given_effect(billed):
    claim = request(billed, "billing_claim", "U", "2025-03-10")
    list(REGIMES["co_creg"].daily_work(billed, date(2025, 4, 2)))
    decide(claim, "upheld", "2025-04-02")

    list(notices.collect(billed, date(2025, 4, 3)))

    assert not Notice.objects.exists()


def test_another_invoice_is_still_a_ground_and_the_notice_names_only_that(billed):
    read(billed, {"2025-03-21": 150})
    bill(billed, "2025-03")
    request(billed, "billing_claim", "U", "2025-04-07", stated={"invoice": Document.objects.earliest("pk").number})
    notified("2025-04-08")
    assert Notice.objects.get().amount == 40000
    assert request(billed, "cut_off", "U", "2025-04-10").pk


def test_the_invoice_gives_the_cut_off_date_and_the_remedies(co):
    enter(co, notice_days=3)
    user(co)
    used(co, 100)
    bill(co)
    enter(co, notice_days=9)
    printed = " ".join(text_of(pdf_of(Document.objects.get())).split())
    assert "Desde el 13/03/2025" in printed
    assert "recurso de reposición" in printed


@pytest.mark.parametrize(("tariff", "interest"), [("E4", "104.00"), ("OFI", "520.00"), ("ALP", "1040.00")])
def test_late_interest_goes_by_class(co, tariff, interest):
    load("utilities", "code,name,tax_id,regime,late_interest\nCO,Energía CO,900000000-5,co_creg,yes")
    co.refresh_from_db()
    enter(co, late_interest_rate="0.03", late_interest_rate__residencial="0.003", late_interest_rate__OFI="0.015")
    user(co, tariff=tariff)
    read(co, {"2025-01-21": 0, "2025-02-21": 100, "2025-03-21": 200})
    bill(co)
    bill(co, "2025-03")
    # 80,000 for 13 days.
    assert amounts()["late_interest"] == interest
