"""CREG 174/2021, arts. 25 and 26, known second-hand: a small self-generator's exports."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from regime_kit.rules import (
    EXPORT,
    ZERO,
    Explanation,
    Held,
    HourUse,
    Input,
    Line,
    Message,
    Problem,
    Sourced,
    Table,
    name_days,
    usage_tables,
)
from regimes.co_creg.rules.costs import COMPONENTS
from regimes.co_creg.rules.energy import Bill
from regimes.co_creg.rules.strata import cost_input
from regimes.co_creg.rules.terms import PER_KWH

# By day, and hour from 0 to 23.
PoolPrices = Mapping[tuple[date, int], Sourced]

CLAUSE = "Res. CREG 174/2021"
MOST_KW = 1000
MOST_KW_WITHOUT_NETWORK = 100
CONCEPTS = {
    "export_offset": Message("Exports set against the energy taken"),
    "export_charge": Message("Charge on the exports set off"),
    "export_surplus": Message("Surplus, at the pool price"),
}
SECOND_HAND = Message("Self-generation is billed on second-hand rules, not checked against CREG 174/2021.")
ON_THE_NET = Message("The subsidy or the contribution falls on the energy left after the exports are set off.")


def offset_lines(bill: Bill) -> list[Line]:
    """The credit for the exports up to the period's imports, and what those pay."""
    usage = bill.usage
    if (exported := usage.quantities.get(EXPORT)) is None:
        cause = Message("It is a self-generator, and the period's meter data has no exports, or only some.")
        raise Held(Problem(cause, Message("Import or enter the data, or estimate it, and run again."), "intervals"))
    if not (kwh := min(exported, usage.total)):
        return []
    cost = bill.cost
    parts = ("Cv",) if bill.service.generator_kw <= MOST_KW_WITHOUT_NETWORK else ("Cv", "T", "D", "PR", "R")
    inputs = [bill.kwh_input(), Input("X", Message("Energy exported"), exported, "kWh", usage.origins)]

    def line(concept: str, rate: Decimal, summary: Message, formula: str, *more: Input) -> Line:
        def explain() -> Explanation:
            tables = usage_tables(usage, "kwh", EXPORT)
            return Explanation(summary, formula, [*inputs, *more], tables, [SECOND_HAND, ON_THE_NET])

        return Line.of(
            concept=concept, clause=CLAUSE, quantity=kwh, unit="kWh", rate=rate, exact=kwh * rate, explain=explain
        )

    credit = Message("Exports up to the period's imports offset them.")
    charge = Message(
        "What is set off pays for retail. Above 100 kW it pays for the networks, losses and restrictions too."
    )
    return [
        line("export_offset", -cost.applied, credit, "−min({E}; {X}) × {CU}", cost_input(cost)),
        line(
            "export_charge",
            sum((cost.parts[name] for name in parts), ZERO),
            charge,
            f"min({{E}}; {{X}}) × ({' + '.join(f'{{{name}}}' for name in parts)})",
            *(Input(name, COMPONENTS[name], cost.parts[name], PER_KWH, [cost.origin]) for name in parts),
        ),
    ]


def surplus_by_hour(hours: Sequence[HourUse], imported: Decimal) -> Iterator[tuple[datetime, Decimal]]:
    """What was exported from the hour in which the running sum passes the period's imports."""
    running = ZERO
    for hour in hours:
        running += (exported := hour.exported or ZERO)
        if exported and running > imported:
            yield hour.start, min(exported, running - imported)


def surplus_line(bill: Bill, prices: PoolPrices) -> Line | None:
    usage = bill.usage
    if (kwh := usage.quantities[EXPORT] - usage.total) <= 0:
        return None
    if not usage.hours:
        cause = Message("It exported %(kwh)s kWh more than it took, and those are priced by the hour.", kwh=kwh)
        raise Held(Problem(cause, Message("Give the contract an interval meter, and import its hours."), "intervals"))
    surplus = list(surplus_by_hour(usage.hours, usage.total))
    if lacking := sorted({start.date() for start, _ in surplus if (start.date(), start.hour) not in prices}):
        cause = Message("There are no pool prices for %(days)s.", days=name_days(lacking))
        raise Held(Problem(cause, Message("Import XM's file, and run again."), "pool_prices"))
    priced = [(start, own, prices[start.date(), start.hour]) for start, own in surplus]
    amount = sum((own * price.value for _, own, price in priced), ZERO)

    def explain() -> Explanation:
        header = (Message("Day"), Message("Hour"), "kWh", PER_KWH, "COP", Message("Source"))
        rows = [
            (start.date(), f"{start:%H:%M}", own, price.value, own * price.value, price.origin)
            for start, own, price in priced
        ]
        return Explanation(
            Message("Once the exports pass the period's imports, each hour's are credited at its pool price."),
            "−{A}",
            [Input("A", Message("Sum of the amounts below"), amount, "COP", usage.origins)],
            [Table(CONCEPTS["export_surplus"], header, rows)],
            [SECOND_HAND],
        )

    return Line.of(
        concept="export_surplus", clause=CLAUSE, quantity=kwh, unit="kWh", rate=None, exact=-amount, explain=explain
    )
