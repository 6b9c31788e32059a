"""A history of use by period that has gaps, or names each period's last day."""

from datetime import date

import pytest

from tests.acts import amounts, held, load, run
from tests.regimes.custom.example import bill, line, member, read, write


@pytest.fixture
def user(coop):
    write(coop, line("use", "kwh"), line("usual", "mean(kwh, 12)"))
    member(coop)
    return coop


def uses(utility, *periods, **options):
    rows = "".join(f"\nMU,2024-{start},2024-{end},{kwh},kWh" for start, end, kwh in map(str.split, periods))
    return str(load("uses", f"meter,start,end,quantity,unit{rows}", utility, options=options).batch.warnings)


def use_in(month):
    return amounts(period=date(2024, month, 1))


def test_a_gap_is_named_held_and_left_out_of_the_usual_use(user):
    assert "no use on record" in uses(user, "01-10 02-10 100", "04-10 05-10 140")
    bill(user, 2, 4, 5)
    assert "MU has no use on record from 2024-02-10 to 2024-04-09" in held(user)["U"]
    assert (use_in(4), use_in(5)) == ({}, {"use": "140.00", "usual": "100.00"})


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_later_files_fill_it_in_any_order_and_change_no_bill(user, order):
    uses(user, "01-10 02-10 100")
    assert "no use on record" in uses(user, "04-10 05-10 140")
    for place in order:
        warnings = uses(user, ("02-10 03-10 110", "03-10 04-10 120")[place])
    assert "no use on record" not in warnings
    bill(user, 2, 3, 4, 5)
    assert [use_in(month)["use"] for month in (2, 3, 4, 5)] == ["100.00", "110.00", "120.00", "140.00"]
    assert use_in(5)["usual"] == "110.00"
    assert run(user, "verify").findings == []


def test_a_history_from_before_the_first_reading_leaves_the_readings_as_they_are(user):
    read(user, first=4, kwh=(30, 170))
    assert "no use on record" in uses(user, "01-10 02-10 100")
    bill(user, 5)
    assert use_in(5) == {"use": "140.00", "usual": "100.00"}


def test_one_period_names_its_last_day_only_when_that_is_stated(user):
    assert "last day" in uses(user, "01-10 02-09 100", "02-10 03-09 110")
    uses(user, "03-10 04-09 120", ends="last_day")
    bill(user, 2, 3, 4)
    assert ([use_in(month)["use"] for month in (2, 3, 4)], held(user)) == (["100.00", "110.00", "120.00"], {})
