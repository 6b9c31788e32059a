"""The accountant's tables."""

import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from core.exports import EXPORTS, Selection
from customers.models import Customer
from tests.acts import pay, person, run, text_of, words


def table(name, utility, **selection):
    return [" ".join(str(cell) for cell in row) for row in EXPORTS[name].rows(Selection(utility=utility, **selection))]


@pytest.fixture
def traded(flat):
    for month in (1, 2):
        run(flat, "bill", f"2023-0{month}", on=f"2023-0{month + 1}-01")
    pay(flat, "FLAT-1", "2023-02-10", 30)
    pay(flat, "FLAT-2", "2023-03-10", 5)
    pay(flat, "?", "2023-03-10", 1)
    return flat


def test_ageing_puts_each_unpaid_part_in_its_band_as_of_a_day(traded):
    # The bills fell due on 3 and 31 March.
    assert table("ageing", traded, day=date(2023, 4, 2))[:2] == [
        "FLAT-1 FLAT customer 1 0.00 0.00 0.00 0.00 0.00 -2.50 -2.50",
        "FLAT-2 FLAT customer 2 0.00 22.50 0.00 0.00 0.00 0.00 22.50",
    ]
    assert table("ageing", traded, day=date(2023, 4, 3))[1].endswith("0.00 13.75 8.75 0.00 0.00 0.00 22.50")
    assert table("ageing", traded, day=date(2023, 3, 3))[1].endswith("27.50 0.00 0.00 0.00 0.00 0.00 27.50")


def test_sales_the_trial_balance_and_the_journal_of_a_month_agree(traded):
    march = {"period": date(2023, 3, 1)}
    assert table("sales", traded, **march) == [
        "A fixed revenue 3 u 30.00",
        "A power revenue 6 u 7.50",
        "A tax tax 37.50 u 3.75",
    ]
    assert table("trial_balance", traded, **march) == [
        "cash 30.00 6.00 0.00 36.00",
        "receivable 11.25 41.25 5.00 47.50",
        "unmatched 0.00 0.00 1.00 -1.00",
        "deposits 0.00 0.00 0.00 0.00",
        "tax -3.75 0.00 3.75 -7.50",
        "revenue -37.50 0.00 37.50 -75.00",
        "opening 0.00 0.00 0.00 0.00",
    ]
    assert table("journal", traded, **march)[-2:] == [
        "2023-03-10 R-000003 payment None cash 1.00 None",
        "2023-03-10 R-000003 payment None unmatched None 1.00",
    ]


def test_each_book_and_the_statement_is_a_page_and_a_spreadsheet(traded, english):
    client = english(person("analyst", traded, "analyst"))
    customer = Customer.objects.get(tax_id="ID2")
    statement = f"/accounts/{customer.contracts.get().pk}/{customer.pk}/"
    for url, shown, last in (
        ("/tables/ageing/", "¤47,50", "47.5"),
        ("/tables/sales/", "Total ¤82,50", "82.5"),
        ("/tables/trial_balance/", "Total ¤0,00 ¤118,50 ¤118,50 ¤0,00", "0"),
        ("/tables/journal/", "Total ¤118,50 ¤118,50", "118.5"),
        (statement, "Balance ¤22,50", "22.5"),
    ):
        assert shown in words(client.get(url))
        rows = list(openpyxl.load_workbook(io.BytesIO(client.get(url, {"export": "xlsx"}).getvalue())).active.values)
        assert Decimal(str(rows[-1][-1])) == Decimal(last)
    assert "Saldo ¤22,50" in text_of(client.get(statement, {"export": "pdf"}).getvalue())
    assert all(each in words(client.get(f"/customers/{customer.pk}/")) for each in ("F-000005", "R-000002", "¤22,50"))
