"""§2.2: capacity at the year's net price, and later at what it really cost."""

from datetime import date
from fractions import Fraction

from regime_kit.rules import ContractFacts, Explanation, Input, Line, Message, Period, Sourced, Table, month_name, split
from regimes.mx_sur.rules import names
from regimes.mx_sur.rules.inputs import KW_PER_MW, Load, Month


def capacity(month: Month) -> Line:
    cost = month.records.capacity_cost
    return _trued_up(month, cost) if cost else _at_the_net_price(month)


def mean_contracted_kw(contract: ContractFacts, days: Period) -> Fraction:
    return sum((Fraction(Load.on(contract, day).contracted_kw) for day in days), Fraction(0)) / days.days


def price_notices(month: Month) -> list[Message]:
    price = month.rates.get("capacity_price")
    year = month.served.start.year
    if price is None or (price_year := (price.valid_from or date.min).year) == year:
        return []
    return [
        Message(
            "Capacity is billed at the net price of %(known)s, as there is none yet for %(year)s. "
            "It will be adjusted after that year's capacity market.",
            known=price_year,
            year=year,
        )
    ]


def _at_the_net_price(month: Month) -> Line:
    mw = mean_contracted_kw(month.records.contract, month.served) / KW_PER_MW
    days_in_year = Period.year_of(month.served.start).days
    rate = Fraction(month.rates["capacity_price"].value) * month.served.days / days_in_year

    def explain() -> Explanation:
        return Explanation(
            Message("The contracted demand at the year's net capacity price, for the days served."),
            "{MW} × {PNP} × {d} ÷ {Td}",
            [
                Input("MW", Message("Contracted demand"), mw, "MW", names.FROM_CONTRACT),
                names.rate(month, "capacity_price", "PNP"),
                names.days_served(month),
                Input("Td", Message("Days in the year served"), days_in_year),
            ],
            readings=[
                Message("With an earlier year's price, the divisor is still the days of the year served."),
                Message("If the contracted demand changes within the month, each day counts at its own."),
            ],
        )

    return Line.of(
        concept="capacity",
        clause=names.clause("2.2"),
        quantity=mw,
        unit="MW",
        rate=rate,
        exact=mw * rate,
        explain=explain,
    )


def _trued_up(month: Month, cost: Sourced) -> Line:
    """The year's real cost, shared among its months, so that their notes add up to that cost less what was billed."""
    contract = month.records.contract
    year = contract.served(Period.year_of(month.served.start))
    assert year is not None
    parts = year.months()
    weights = [mean_contracted_kw(contract, part) * part.days / KW_PER_MW for part in parts]
    shares = split(cost.value, weights)
    place = parts.index(month.served)
    mw = weights[place] / month.served.days

    def explain() -> Explanation:
        rows = [
            (month_name(part.start), weight, share) for part, weight, share in zip(parts, weights, shares, strict=True)
        ]
        return Explanation(
            Message("This month's share of what the load's capacity really cost in %(year)s.", year=year.start.year),
            "{C} × {w} ÷ {W}",
            [
                Input("C", Message("Cost incurred in the year"), cost.value, "MXN", cost),
                Input("w", Message("Contracted MW × days, this month"), weights[place], source=names.FROM_CONTRACT),
                Input("W", Message("Contracted MW × days, the whole year"), sum(weights), source=names.FROM_CONTRACT),
            ],
            [Table(Message("The year's shares"), (Message("Period"), Message("MW × days"), Message("Amount")), rows)],
            [
                Message("The true-up goes in either direction."),
                Message("Spare cents go to the months with the largest remainders, so the shares add up to the cost."),
            ],
        )

    rate = Fraction(shares[place]) / mw
    return Line.of(
        concept="capacity",
        clause=names.clause("2.2"),
        quantity=mw,
        unit="MW",
        rate=rate,
        exact=shares[place],
        explain=explain,
    )
