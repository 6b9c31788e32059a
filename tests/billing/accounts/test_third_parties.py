from datetime import date
from decimal import Decimal

import pytest

from billing.accounts import third_parties
from billing.documents.corrections import difference
from billing.models import Movement, Turnover
from billing.values.lines import BilledLine, Heading, headed
from tests.acts import pay, person, refused, run, words
from tests.regimes.custom.example import bill, cooperative, exported, line, member, read, write


@pytest.fixture
def coop(db):
    """Each bill is 100 of energy, 20 less that a fund pays, 8 of VAT and a levy of 12: 100."""
    coop = cooperative(vat="0.1")
    write(coop, line("a", "kwh"), line("aid", "-20", payee="Fondo"), line("levy", "12", taxed="no", payee="Alcaldía"))
    member(coop)
    read(coop, kwh=(0, 100, 200))
    bill(coop, 2, 3)
    return coop


def settle(utility, payee, amount, reference="T-1"):
    return third_parties.settle(utility, payee, Decimal(amount), day=date(2024, 4, 1), reference=reference, author=None)


def closing(utility):
    return {row[0]: row[-1] for row in exported("trial_balance", utility)}


def test_a_third_partys_lines_are_neither_revenue_nor_tax(coop):
    books = closing(coop)
    assert (books["revenue"], books["tax"], books["payees"]) == ("-200.00", "-16.00", "16.00")
    assert {row[1]: row[2] for row in exported("sales", coop)} == {
        "a": "revenue",
        "aid": "payees",
        "levy": "payees",
        "vat": "tax",
    }


def test_payments_are_shared_among_a_bills_lines_and_a_month_shows_its_own_part(coop):
    pay(coop, "U", "2024-02-20", "100")
    pay(coop, "U", "2024-03-20", "25")
    settle(coop, "alcaldia", "10")
    assert exported("payees", coop) == [
        ("Alcaldía", "24.00", "15.00", "10.00", "5.00"),
        ("Fondo", "-40.00", "-25.00", "0.00", "-40.00"),
    ]
    assert exported("payees", coop, period=date(2024, 3, 1))[0] == ("Alcaldía", "12.00", "3.00", "0.00", "15.00")


def test_a_settlement_moves_cash_within_what_was_billed_and_can_be_taken_back(coop):
    paid = settle(coop, "Alcaldía", "24")
    settle(coop, "Fondo", "-30", "T-2")
    assert (closing(coop)["cash"], closing(coop)["payees"]) == ("6.00", "10.00")
    assert not any(Turnover.objects.values_list("collected", flat=True))
    with refused("Record at most that, as paid"):
        settle(coop, "Alcaldía", "0.01", "T-3")
    with refused("Fondo owes 10.00"):
        settle(coop, "Fondo", "5", "T-3")
    third_parties.take_back(paid, reason="Slip", author=None)
    with refused("already been taken back"):
        third_parties.take_back(paid, reason="Slip", author=None)
    assert exported("payees", coop)[0][3] == "0.00"
    assert run(coop, "verify").findings == []


def test_staff_record_a_settlement_on_the_partys_statement(coop, english):
    client = english(person("ana", coop, "analyst"))
    url = f"/third-parties/{coop.pk}/Fondo/"
    assert url in client.get("/tables/payees/").text
    typed = {"way": "received", "amount": "15", "date": "2024-04-01", "reference": "T-1"}
    assert "It owes the utility S/25.00" in words(client.post(url, typed, follow=True))
    assert url in client.get("/tables/journal/").text
    assert "Fondo" in words(client.get("/admin/billing/movement/", {"q": "T-1"}))
    assert client.get(f"/admin/billing/movement/{Movement.objects.get(reference='T-1').pk}/change/").url == url


def test_a_levy_first_posted_as_a_tax_is_corrected_as_one():
    old = BilledLine("lighting_levy", "", None, "", None, Decimal(10))
    fresh = headed(old, Heading(payee="Mixco"))
    assert difference(fresh=[fresh], billed=[old]) == []
    (note,) = difference(fresh=[fresh._replace(amount=Decimal(12))], billed=[old])
    assert (note.amount, note.heading.payee) == (2, "")
