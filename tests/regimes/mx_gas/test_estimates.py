import math
import random
from datetime import date
from decimal import Decimal

import pytest

from core.values.periods import Period, add_months
from regimes.mx_gas.rules import arima, estimates

FIRST = date(2018, 1, 10)


def day(n):
    return add_months(FIRST, n)


def estimate(values, step=1):
    history = [(Period(day(n * step), day((n + 1) * step)), Decimal(each)) for n, each in enumerate(values)]
    span = Period(history[-1][0].end, day((len(values) + 1) * step))
    return estimates.estimate(span, history, cycle="monthly" if step == 1 else "bimonthly", profile=None)


@pytest.mark.parametrize(
    ("periods", "step", "rung", "m3"),
    [
        (11, 1, "previous", 10),
        (12, 1, "last_year", 0),
        (47, 1, "last_year", 35),
        (5, 2, "previous", 4),
        (7, 2, "last_year", 1),
    ],
)
def test_the_ladder_goes_by_months_of_history(periods, step, rung, m3):
    found = estimate(range(periods), step)
    assert (found.rung, found.m3) == (rung, m3)
    assert estimates.Estimate.from_text(found.to_text()) == found


def test_the_model_sees_through_an_unusual_month_a_year_before():
    chance = random.Random(1)
    values = [round((1000 + 500 * math.cos(n * math.pi / 6)) * chance.gauss(1, 0.05)) for n in range(60)]
    values[48] = 1650
    found = estimate(values)
    assert found.rung == "arima"
    assert abs(found.m3 - 1500) < 1650 - 1500
    assert estimate([700] * 60).rung == "last_year"


@pytest.mark.parametrize(
    ("forecast", "p", "m3"),
    [(100, "0.05", 100), (101, "0.5", 100), (15, "0.5", 15), (14, "0.5", 100), (50, "0.0499", 100)],
)
def test_a_forecast_gives_way_to_last_year_outside_its_bounds(monkeypatch, forecast, p, m3):
    monkeypatch.setattr(arima, "fit", lambda *_: arima.Fit("", Decimal(forecast), Decimal(p), Decimal(1)))
    assert estimate([100] * 48).m3 == m3


@pytest.mark.parametrize(
    ("step", "missed", "cause"),
    [
        (1, [20, 22, 24, 26], None),
        (1, [20, 22, 24, 26, 31], "allows 4 estimates"),
        (1, [20, 22, 24, 26, 32], None),
        (2, [20, 24, 30], "allows 2 estimates"),
        (1, [20, 21], "no two estimates running"),
        (1, [3], None),
        (1, [3, 6], "under a year of history"),
    ],
)
def test_how_often_a_reading_may_be_estimated(step, missed, cause):
    read = [day(n) for n in range(0, max(missed), step) if n not in missed]
    found = estimates.objection(
        day(missed[-1]), read=read, missed=list(map(day, missed)), cycle="monthly" if step == 1 else "bimonthly"
    )
    assert found is None if cause is None else cause in repr(found)
