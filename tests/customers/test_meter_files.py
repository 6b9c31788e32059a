"""Files that could be misread into a wrong bill are refused, or say how they were read."""

from decimal import Decimal

import pytest

from core.values.wording import say
from regimes.gt_cnee.models import Purchase
from tests.acts import held, load, refusal
from tests.regimes.gt_cnee.example import PURCHASES, bill, distributor, read, user

READINGS = "meter,date,register,value\n"
METERS = "contract,meter,installed,multiplier\n"
FORMULAS = "name,scope,valid_from,formula\n"
MONTH_FIRST = READINGS + "MU,04/05/2014,kwh,1\nMU,05/05/2014,kwh,2\nMU,06/05/2014,kwh,3"


@pytest.fixture
def utility(db):
    utility = distributor()
    user(utility, multiplier="40")
    user(utility, "I", tariff="MTH", contracted_kw="20", metering="interval", multiplier="10")
    return utility


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("pliego", "part,name,scope,valid_from,value,formula\ncharge,energy,BTS,2014-03-01,1,75", "not both"),
        ("meters", METERS + "U,MU,2014-04-01,80", "all of a meter's days"),
        ("meters", METERS + "U,NEW,2014-04-01,", "even if it is 1"),
        ("meters", METERS + "U,1.23457E+11,2014-04-01,1", "reshaped by a spreadsheet"),
        ("readings", READINGS + "MU,2014-02-05,kwh,1.23E+04", "reshaped by a spreadsheet"),
        ("readings", MONTH_FIRST, "month first"),
        ("intervals", "meter,start,kwh\nMI,2099-02-01 18:00,4", "in the future"),
        ("intervals", "meter,start,end,kwh\nMI,2014-02-01 18:00,2014-02-01 20:00,4", "60 minutes"),
        ("intervals", "meter,start,kwh,kvarh,kvar\nMI,2014-02-01 18:00,4,5,100", "kvarh, kvar"),
    ],
)
def test_a_doubtful_file_is_refused(utility, kind, text, cause):
    assert cause in refusal(kind, text, utility)


@pytest.mark.parametrize(
    ("kind", "text", "warning"),
    [
        ("formulas", FORMULAS + "Energy,BTS,2014-03-01,2", "No charge uses the formula Energy[BTS]"),
        ("formulas", FORMULAS + "energy,BTS,2014-03-01,2", "energy[BTS] has a published price"),
        ("readings", READINGS + "MU,05/02/2014,kwh,1\nMU,05/03/2014,kwh,2", "read day first"),
        ("intervals", "Medidor,MI\nmeter,start,kwh\nMI,2014-02-01 18:00,4", "MI's multiplier is not applied"),
    ],
)
def test_a_file_that_may_not_do_what_was_meant_warns(utility, kind, text, warning):
    assert warning in " ".join(map(say, load(kind, text, utility).batch.warnings))


def test_month_first_readings_load_once_their_order_is_stated(utility):
    assert load("readings", MONTH_FIRST, utility, dates="month-first").batch.warnings == []


def test_a_lost_digit_is_no_rollover_even_with_no_history(utility):
    read(utility, {"2014-01-05": 60_000, "2014-02-05": 6_040})
    bill(utility)
    assert "fell from 60000 to 6040" in held(utility)["U"]


def test_amounts_may_carry_the_regimes_currency_sign_and_no_other(utility):
    row = '2014-01,"{}1,000.50",60,5,450,2,450,2'
    assert "is not a number" in refusal("purchases", PURCHASES + row.format("€"), utility)
    load("purchases", PURCHASES + row.format("Q"), utility)
    assert Purchase.objects.get().energy_cost == Decimal("1000.50")
