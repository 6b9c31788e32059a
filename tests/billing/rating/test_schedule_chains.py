"""Balances and histories, when bills are cancelled, held or issued out of order."""

from datetime import date

import pytest

from billing.models import Document, Hold
from billing.runs import cancellation
from billing.runs.command import carry_out
from tests.acts import amounts, held, load, run
from tests.regimes.custom.example import SOLAR, bill, exported, line, member, read, write


def month(number):
    return amounts(period=date(2024, number, 1))


@pytest.fixture
def solar(coop):
    """February leaves 150 kWh, and each later month takes 100."""
    write(coop, *SOLAR)
    member(coop)
    read(coop, kwh=(0, 100, 200, 300, 400), kwh_export=(0, 250, 250, 250, 250))
    return coop


def test_a_cancelled_first_bill_is_waited_for(solar):
    bill(solar, 2, 3)
    list(carry_out(cancellation.plan(Document.objects.get(period="2024-02-01"), reason="Slip", author=None)))
    run(solar, "rebill", on="2024-05-01")
    assert month(3) == {"energy": "0.00"}
    assert "takes a balance" in held(solar)["U"]


def test_the_utilitys_first_period_is_waited_for(solar):
    load("utilities", "code,name,tax_id,regime,first_period\nCOOP,Cooperativa,20000000001,custom,2024-02")
    bill(solar, 3)
    assert "takes a balance" in held(solar)["U"]


def test_a_period_billed_late_holds_those_after_it_until_they_are_rebilled(solar):
    bill(solar, 3, 2)
    assert "An earlier period was billed after this one" in held(solar)["U"]
    bill(solar, 4)
    assert month(4) == {}
    run(solar, "rebill", "2024-02", on="2024-04-15")
    bill(solar, 4)
    assert (month(3), month(4), held(solar)) == ({"energy": "0.00"}, {"energy": "100.00"}, {})


def test_rebilling_a_month_again_goes_on_with_the_later_ones_that_were_held(solar):
    write(solar, line("fee", "1", "fee"), since="2024-03-10")
    load("parameters", "name,valid_from,value\nfee,2024-01-01,0", solar)
    bill(solar, 2, 3, 4)
    load("parameters", "name,valid_from,value,withdraw\nfee,2024-01-01,0,yes", solar)
    load("credits", "contract,name,date,value\nU,credit,2024-01-10,30", solar)
    run(solar, "rebill", "2024-02", on="2024-05-01")
    assert month(4)["energy"] == "100.00"
    load("parameters", "name,value,valid_from\nfee,0,2024-01-01", solar)
    run(solar, "rebill", "2024-02", on="2024-05-01")
    assert month(4)["energy"] == "40.00"
    assert not Hold.objects.filter(closed_by=None)


def test_a_period_in_which_no_line_applies_still_leaves_its_balance(coop):
    write(coop, SOLAR[0] | {"when": "kwh > kwh_export"}, SOLAR[1])
    member(coop)
    read(coop, kwh=(0, 100, 200), kwh_export=(0, 150, 150))
    bill(coop, 2)
    assert exported("credits", coop)[0][2] == "50"
    bill(coop, 3)
    assert (month(2), month(3)) == ({"energy": "0.00"}, {"energy": "100.00"})
    assert run(coop, "verify").findings == []


def test_a_new_ratchet_on_a_line_reads_the_bills_from_before_it(coop):
    write(coop, line("demand", "kw_max"), {"concept": "w", "kind": "working", "quantity": "kw_max"})
    member(coop)
    read(coop, kwh=(0, 1, 2, 3), kw_max=(None, 100, 10, 10))
    bill(coop, 2, 3)
    later = write(coop, line("a", "highest(line[demand], 11)"), line("b", "highest(w, 11)"), since="2024-03-10")
    bill(coop, 4)
    assert month(4) == {"demand": "10.00", "a": "100.00", "b": "0.00"}
    assert "Earlier bills did not keep" in str(later.warnings)
    assert run(coop, "rebill", on="2024-05-01").documents == 0
    assert run(coop, "verify").findings == []
