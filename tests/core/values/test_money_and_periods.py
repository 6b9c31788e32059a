from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
import time_machine
from hypothesis import given, strategies as st

from core.calendars import BusinessDays
from core.models import Calendar, Utility
from core.values.figures import NumberStyle
from core.values.money import rounded, split
from core.values.periods import Period, add_months, hours_in_day

amounts = st.decimals(min_value=-(10**12), max_value=10**12, places=5)
days = st.dates(date(2000, 1, 1), date(2100, 1, 1))


@pytest.mark.parametrize(
    ("value", "expected"),
    [(Decimal("0.125"), "0.13"), (Decimal("-0.125"), "-0.13"), (Decimal("-0.004"), "0.00"), (Fraction(2, 3), "0.67")],
)
def test_halves_go_away_from_zero(value, expected):
    assert str(rounded(value)) == expected


@given(amounts)
def test_rounding_agrees_with_the_decimal_module(value):
    assert rounded(value) == value.quantize(Decimal("0.01"), ROUND_HALF_UP)


def test_a_float_is_refused():
    with pytest.raises(TypeError):
        rounded(0.1)


@given(amounts.map(rounded), st.lists(st.integers(1, 10**6), min_size=1, max_size=12))
def test_shares_add_up_and_none_is_a_cent_off(total, weights):
    shares = split(total, weights)
    assert sum(shares) == total
    for share, weight in zip(shares, weights, strict=True):
        assert abs(Fraction(share) - Fraction(total) * weight / sum(weights)) < Fraction(1, 100)


def test_amounts_are_written_in_the_regimes_style():
    style = NumberStyle(decimal=",", thousands=".", symbol="$")
    assert style.money(Decimal("-262144.01")) == "−$262.144,01"
    assert style.number(Fraction(1, 3)) == "0,3333333333…"


def test_billing_day_31_does_not_drift():
    assert [add_months(date(2023, 1, 31), n) for n in (1, 2, 3)] == [
        date(2023, 2, 28),
        date(2023, 3, 31),
        date(2023, 4, 30),
    ]


@given(days, st.integers(1, 900))
def test_cutting_at_months_keeps_every_day_once(start, length):
    period = Period(start, start + timedelta(length))
    assert [day for part in period.months() for day in part] == list(period)
    assert all(part.start.month == part.last.month for part in period.months())


@given(days, st.integers(-40, 40), st.none() | st.integers(-40, 40))
def test_clipping_keeps_just_the_days_in_both(day, first, last):
    month = Period.month_of(day)
    first = day + timedelta(first)
    last = None if last is None else day + timedelta(last)
    assert list(month.clip(first, last) or ()) == [each for each in month if first <= each <= (last or date.max)]


@pytest.mark.parametrize(
    ("day", "zone", "hours"),
    [
        (date(2026, 3, 8), "America/Tijuana", 23),
        (date(2024, 11, 3), "America/Tijuana", 25),
        (date(2022, 4, 3), "America/Mexico_City", 23),
        (date(2023, 4, 2), "America/Mexico_City", 24),
    ],
)
def test_days_are_as_long_as_the_clocks_say(day, zone, hours):
    assert hours_in_day(day, zone) == hours


@time_machine.travel("2024-03-01 01:00 +0000")
def test_today_is_the_utilitys_own_day_after_utc_midnight():
    assert Utility(time_zone="America/Guatemala").today() == date(2024, 2, 29)


def test_banks_close_in_holy_week_and_staff_may_reopen_a_day(sur):
    wednesday = date(2024, 3, 27)
    assert BusinessDays(utility=sur, purpose="filings").after(wednesday, 1) == date(2024, 3, 28)
    assert BusinessDays(utility=sur, purpose="banks").after(wednesday, 1) == date(2024, 4, 1)
    Calendar.objects.get(purpose="banks").days.create(date=date(2024, 3, 30), is_business_day=True, reason="Open")
    assert BusinessDays(utility=sur, purpose="banks").after(wednesday, 1) == date(2024, 3, 30)
