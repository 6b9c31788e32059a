"""Why a bill differs from the one before it."""

from decimal import Decimal

from hypothesis import given, strategies as st

from billing.explain.bill_change import Billed, change_between
from billing.values.lines import BilledLine


def line(concept, quantity, unit, amount):
    return BilledLine(concept, "", quantity and Decimal(quantity), unit, None, Decimal(amount))


def test_a_change_is_split_into_days_use_and_price():
    before = Billed(
        [line("fixed", 1, "month", 10), line("energy", 300, "kWh", 600), line("power", 10, "kW", 50)], 30, Decimal(300)
    )
    now = Billed(
        [
            line("fixed", 2, "month", 22),
            line("energy", 720, "kWh", 1800),
            line("power", 12, "kW", 120),
            line("vat", 9, "Q", 7),
        ],
        60,
        Decimal(720),
    )
    change = change_between(before, now, apart=["vat"])
    # Twice the days doubles 660. Then 2 kWh more a day at 2, and 2 kW more at 5 a month. Then dearer prices.
    assert (change.days, change.use, change.price, change.others) == (660, 240 + 20, 360 + 2, {"vat": 7})


def test_a_subsidy_that_stops_at_a_limit_is_no_change_of_price():
    def billed(kwh, price):
        energy = BilledLine("energy", "", Decimal(kwh), "kWh", Decimal(price), Decimal(kwh * price))
        return Billed(
            [energy, BilledLine("subsidy", "", Decimal(130), "kWh", Decimal(-4), Decimal(-520))], 30, Decimal(kwh)
        )

    less, dearer = (change_between(billed(200, 8), billed(150, price), apart=[]) for price in (8, 9))
    assert [(each.use, each.price) for each in (less, dearer)] == [(-400, 0), (-400, 150)]


def test_a_block_that_only_one_bill_reaches_is_use_and_a_new_charge_is_price():
    def billed(m3, *more):
        blocks = {"first": (min(m3, 10), 3), "second": (min(m3 - 10, 10), 5), "third": (m3 - 20, 8), **dict(more)}
        lines = [
            BilledLine(name, "", Decimal(own), "m3", Decimal(price), Decimal(own * price))
            for name, (own, price) in blocks.items()
            if own > 0
        ]
        return Billed(lines, 30, Decimal(m3))

    # 35 m³ cost 30 + 50 + 120, and 4 cost 12.
    changes = [change_between(billed(before), billed(now), apart=[]) for before, now in ((35, 4), (4, 35))]
    assert [(each.use, each.price) for each in changes] == [(-188, 0), (188, 0)]
    levied = change_between(billed(4), billed(35, ("levy", (35, 1))), apart=[])
    assert (levied.use, levied.price) == (188, 35)


lines = st.lists(
    st.builds(
        line,
        st.sampled_from("abcde"),
        st.none() | st.integers(-5, 900),
        st.sampled_from(["kWh", "kW", "month"]),
        st.decimals(-99, 9999, places=2),
    ),
    unique_by=lambda each: each.concept,
)
bills = st.builds(Billed, lines, st.integers(1, 62), st.none() | st.decimals(0, 900, places=1))


@given(bills, bills)
def test_the_parts_of_a_change_add_up_to_the_cent(before, now):
    totals = [sum(each.amount for each in bill.lines) for bill in (before, now)]
    assert change_between(before, now, apart="a").total == totals[1] - totals[0]
