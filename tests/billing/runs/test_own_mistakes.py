"""Undoing the utility's own errors: a wrong issue date, a wrong price, a late correction."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.models import Document, Run
from billing.runs import cancellation, off_cycle
from billing.runs.command import carry_out
from tests.acts import account, amounts, load, pay, person, refused, run, words
from tests.regimes.mx_gas import example


def balance(code):
    return account(code).position(date(2099, 1, 1)).balance


def test_a_manager_cancels_a_run_dated_next_year_and_bills_it_again(shop, english, time_machine):
    time_machine.move_to("2023-03-01T18:00:00Z")
    load("one_offs", "contract,amount,reason\nFLAT-1,10,A visit", shop)
    pay(shop, "FLAT-1", "2023-03-01", 1100)
    run(shop, "bill", "2023-02", on="2024-03-01")
    url = f"/runs/{Run.objects.first().pk}/cancel/"
    assert english(person("analyst", shop, "analyst")).post(url, {"reason": "Wrong year"}).status_code == 404
    english(person("manager", shop, "manager")).post(url, {"reason": "Wrong year"})
    assert Document.objects.filter(is_cancellation=True).count() == 3
    assert run(shop, "rebill", on="2023-03-01").documents == 0
    assert run(shop, "bill", "2023-02", on="2023-03-01").documents == 3
    # The one-off comes again. The year of interest on those who had not paid does not.
    assert [str(each.total) for each in Document.objects.filter(edition=1).order_by("pk")] == [
        "1111.00",
        "1100.00",
        "1100.00",
    ]
    assert [balance(code) for code in ("FLAT-1", "FLAT-2")] == [1111, 2200]
    assert run(shop, "bill", "2023-02", on="2023-03-01").documents == 0
    assert run(shop, "verify").findings == []


def test_one_invoice_is_cancelled_once_and_billed_again_to_the_same_party(shop):
    invoice = Document.objects.get(contract__code="FLAT-2")
    list(carry_out(cancellation.plan(invoice, reason="Wrong date", author=None)))
    with refused("Only an invoice that stands"):
        cancellation.plan(invoice, reason="Again", author=None)
    assert [balance(code) for code in ("FLAT-1", "FLAT-2")] == [1100, 0]
    assert run(shop, "bill", "2023-01", on="2023-02-02").documents == 1
    assert Document.objects.get(edition=1).customer == invoice.customer


def test_a_date_far_from_today_is_asked_about_and_warned_of(flat, english, time_machine):
    time_machine.move_to("2023-03-01T18:00:00Z")
    client = english(person("analyst", flat, "analyst"))

    def preview(day):
        form = {"utility": flat.pk, "kind": "bill", "period": "2023-01", "issue_date": day}
        return words(client.post("/admin/billing/run/add/", form, follow=True))

    assert "is 28 days from today" in preview("2023-02-01")
    assert "days from today" not in preview("2023-02-28")
    said = io.StringIO()
    call_command("run_billing", "--utility", "FLAT", "--period", "2023-01", "--issue-date", "2023-02-01", stderr=said)
    assert "is 28 days from today" in said.getvalue()


@pytest.mark.parametrize(
    ("paid_on", "interest", "collection"), [("2023-03-03", "0.00", "0.00"), ("2023-03-13", "5.50", "20.00")]
)
def test_only_the_late_charges_that_our_error_caused_are_given_back(shop, paid_on, interest, collection):
    """January's right bill was 550. Paid ten days late, that bears 1% and one collection charge."""
    pay(shop, "FLAT-1", paid_on, 550)
    run(shop, "bill", "2023-02", on="2023-03-20")
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,500\nA,fixed,2023-02-01,1000", shop)
    run(shop, "rebill", on="2023-03-25")
    run(shop, "bill", "2023-03", on="2023-04-01")
    billed = amounts(contract__code="FLAT-1")
    assert billed["late_interest"] == interest
    assert billed["collection"] == collection
    assert run(shop, "verify").findings == []


@pytest.fixture
def two_old_bills(gas):
    """100 m³ and 200 m³. One costs 5.76, and 6.6816 with VAT."""
    example.user(gas)
    example.read(gas, {"2024-01-10": 0, "2024-02-10": 100, "2024-03-10": 300})
    for period in ("2024-02", "2024-03"):
        example.bill(gas, period)
    return gas


def test_a_late_debit_stands_only_as_far_as_the_credits_beside_it(two_old_bills):
    gas = two_old_bills
    before = balance("U")
    # 100 m³ more in February, and 50 less in March.
    example.read(gas, {"2024-02-10": 200, "2024-03-10": 350})
    tally = run(gas, "rebill", on="2024-12-01")
    assert [str(each.total) for each in Document.objects.exclude(kind="invoice").order_by("pk")] == [
        "334.08",
        "-334.08",
    ]
    assert amounts()["time_barred"] == "-288.00"
    assert "is not billed" in str(tally.warnings)
    assert run(gas, "rebill", on="2024-12-02").documents == 0
    # Back to the first readings: what was never billed is not given back.
    example.read(gas, {"2024-02-10": 100, "2024-03-10": 300})
    run(gas, "rebill", on="2024-12-03")
    assert balance("U") == before
    assert run(gas, "verify").findings == []


def test_neither_pending_charges_nor_an_earlier_date_get_round_the_six_months(two_old_bills):
    gas = two_old_bills
    example.read(gas, {"2024-03-10": 400})
    assert run(gas, "rebill", on="2024-12-01").documents == 0
    assert run(gas, "rebill", on="2024-04-01").documents == 0
    load("one_offs", "contract,amount,reason\nU,100,A visit", gas)
    assert off_cycle.bill_pending(account("U"), day=date(2024, 12, 2), author=None).total == Decimal("116.00")
    assert run(gas, "verify").findings == []
