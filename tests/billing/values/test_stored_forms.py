"""The JSON that holds money. Each sample has the keys that released data has."""

from datetime import date
from decimal import Decimal

import pytest

from billing.values.balance_forward import BalanceForward
from billing.values.determinants import Determinants
from billing.values.terms import OpeningTerms, PlanTerms

BALANCE = {
    "through": "2023-03-01",
    "mark": 4,
    "since": "0001-01-01",
    "previous": "1100.00",
    "payments": "600.00",
    "others": "-25.50",
    "paid": "600.00",
    "interest": "3.30",
}
PLAN = {"instalments": [["2023-04-01", "33.34"], ["2023-05-01", "33.33"]], "last_document": 9}
OPENING = {"batch": 2, "stated": {"amount": "10"}, "due": "2022-12-20", "interest": "1.50"}


@pytest.mark.parametrize(
    ("form", "stored"),
    [
        (BalanceForward, BALANCE),
        (BalanceForward, {**BALANCE, "since": None, "fresh": True}),
        (PlanTerms, PLAN),
        (OpeningTerms, OPENING),
    ],
)
def test_what_is_read_is_written_back_the_same(form, stored):
    assert form.from_json(stored).to_json() == stored


def test_the_amount_due_is_the_balance_brought_forward_and_the_bill():
    balance = BalanceForward.from_json(BALANCE)
    assert balance.amount == Decimal("474.50")
    assert balance.amount_due(Decimal("1103.30")) == Decimal("1577.80")
    assert balance.through == date(2023, 3, 1)


def test_determinants_keep_every_digit():
    determinants = Determinants.of({"gj": Decimal("1.23456789012345678901234567890123"), "tariff": "BTS"})
    assert determinants.stored == {"gj": "1.23456789012345678901234567890123", "tariff": "BTS"}
    assert determinants.quantities(["gj", "m3"]) == {"gj": Decimal("1.23456789012345678901234567890123")}
    assert determinants.optional("m3") is None
