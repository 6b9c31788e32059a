"""The bill: the utility's rows, and VAT on those that are taxed."""

from collections.abc import Sequence
from fractions import Fraction

from regime_kit.rules import Explanation, Held, Input, Line, Message, Problem, Rating, Sourced, Worksheet, cited, shares


def rate(sheet: Worksheet, currency: str, notices: Sequence[Message] = ()) -> Rating:
    return sheet.rating(taxes={"vat": lambda taxed: _vat(sheet, taxed, currency)}, notices=notices)


def _vat(sheet: Worksheet, taxed: Sequence[Line], currency: str) -> list[Line]:
    """Its rate is taken as the rows' prices are. At 0 there is no line."""
    days: dict[Sourced, int] = {}
    for stretch in (reader.stretch for reader in sheet.readers):
        book = stretch.pliego.parameters
        day = stretch.pliego.day
        if (found := book.at("vat", "", day)) is None:
            raise Held(Problem.of_a_parameter(book.absence("vat", "", day), day))
        days[found] = days.get(found, 0) + stretch.days.days
    *earlier, last = days
    if not any(each.value for each in days):
        return []
    line = shares.vat(taxed, last, clause=cited(last, "IVA"), currency=currency)
    return [_by_days(line, days)] if earlier else [line]


def _by_days(line: Line, days: dict[Sourced, int]) -> Line:
    whole = sum(days.values())
    mean = sum(Fraction(share.value) * count for share, count in days.items()) / Fraction(whole)

    def explain() -> Explanation:
        own = line.explain()
        rates = [Input(f"t{n}", shares.VAT_RATE, share.value, source=share) for n, share in enumerate(days, 1)]
        terms = " + ".join(f"{{{each.symbol}}} × {count}" for each, count in zip(rates, days.values(), strict=True))
        return Explanation(own.summary, f"{{B}} × ({terms}) ÷ {whole}", [own.inputs[0], *rates])

    base = line.quantity
    return Line.of(
        concept=line.concept,
        clause=line.clause,
        quantity=base,
        unit=line.unit,
        rate=mean,
        exact=Fraction(base or 0) * mean,
        explain=explain,
    )
