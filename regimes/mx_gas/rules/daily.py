"""A line that sums days, each at its own price. Days in a row at one price are shown as one term."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from regime_kit.rules import Exact, Explanation, Input, Line, Message, Sourced, Table, cited, value_class
from regimes.mx_gas.rules.concepts import CHARGES, LINES
from regimes.mx_gas.rules.prices import Rate


@value_class
class Piece:
    first: date
    last: date
    quantity: Fraction
    rate: Rate


def pieces_of(
    days: Mapping[date, Decimal], rate_on: Callable[[date], Rate | None], scale: Exact = 1
) -> Sequence[Piece]:
    """Each day's quantity is its value in `days`, times `scale`."""
    runs = ((rate, list(run)) for rate, run in groupby(days, rate_on) if rate)
    return [
        Piece(run[0], run[-1], Fraction(sum(days[day] for day in run)) * Fraction(scale), rate) for rate, run in runs
    ]


def cost_of(pieces: Sequence[Piece]) -> Fraction:
    return _total([each.quantity * each.rate.value for each in pieces])


def _total(terms: Sequence[Fraction]) -> Fraction:
    """Most sums have one term, and even adding zero to a fraction is slow."""
    return sum(terms[1:], terms[0]) if terms else Fraction(0)


def summed(
    concept: str,
    pieces: Sequence[Piece],
    *,
    clause: str,
    summary: Message,
    unit: str = "GJ",
    times: int = 1,
    tables: Callable[[], Sequence[Table]] = tuple,
    readings: Sequence[Message] = (),
) -> Line:
    quantity = _total([each.quantity for each in pieces])
    exact = cost_of(pieces) if times == 1 else cost_of(pieces) * times
    shown_unit = Message("month") if unit == "month" else unit

    def explain() -> Explanation:
        inputs = []
        for n, each in enumerate(pieces, 1):
            span = Message("From %(first)s to %(last)s.", first=each.first, last=each.last)
            inputs += [
                Input(f"Q{n}", Message("Quantity"), each.quantity, shown_unit, span),
                Input(f"P{n}", Message("Rate"), each.rate.value, "MXN", each.rate.source),
            ]
        terms = " + ".join(f"{{Q{n}}} × {{P{n}}}" for n in range(1, len(pieces) + 1)) or "0"
        formula = terms if times == 1 else f"{times} × ({terms})"
        return Explanation(summary, formula, inputs, [*_parts(pieces), *tables()], readings)

    if len(pieces) == 1 and times == 1:
        rate: Exact | None = pieces[0].rate.shown
    else:
        rate = exact / quantity if quantity else pieces[-1].rate.value * times if pieces else None
    if pieces and concept in CHARGES:
        # A listed price is set by a resolution of its own. Of several in the period, the last is cited.
        last = pieces[-1].rate
        prices = [last.source, *(price for _, _, price in last.parts)]
        clause = cited(next((each for each in prices if isinstance(each, Sourced)), None), clause)
    return Line.of(
        concept=concept, clause=clause, quantity=quantity, unit=unit, rate=rate, exact=exact, explain=explain
    )


def _parts(pieces: Sequence[Piece]) -> list[Table]:
    rows = [(each.first, name, gj, price.value, price.origin) for each in pieces for name, gj, price in each.rate.parts]
    header = (Message("From"), Message("Part"), "GJ", Message("Rate"), Message("Source"))
    return [Table(Message("What the rate is made of"), header, rows)] if rows else []


def with_tables(line: Line, tables: Callable[[], Sequence[Table]]) -> Line:
    """The line, with more tables in its explanation."""

    def explain() -> Explanation:
        own = line.explain()
        return replace(own, tables=[*own.tables, *tables()])

    return Line(line.concept, line.clause, line.quantity, line.unit, line.rate, line.exact, line.amount, explain)


def less(line: Line, amount: Decimal, quantity: Decimal, label: Message, reading: Message) -> Line:
    """The line, less what another bill charged for the same."""

    def explain() -> Explanation:
        own = line.explain()
        inputs = [*own.inputs, Input("E", LINES[line.concept], amount, "MXN", label)]
        return replace(own, formula=f"{own.formula} − {{E}}", inputs=inputs, readings=[*own.readings, reading])

    return Line.of(
        concept=line.concept,
        clause=line.clause,
        quantity=(line.quantity or 0) - quantity,
        unit=line.unit,
        rate=None,
        exact=Fraction(line.exact) - Fraction(amount),
        explain=explain,
    )
