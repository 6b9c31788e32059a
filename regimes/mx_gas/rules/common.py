"""The lines that both modalities have, and how a bill is closed."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import ContractFacts, Exact, Line, Message, Period, Rating, Worksheet, months_in, shares, trimmed
from regimes.mx_gas.rules import daily
from regimes.mx_gas.rules.concepts import PASS_THROUGH
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.rules.supply import Supply
from regimes.mx_gas.rules.terms import Service, clause

Services = Mapping[date, Service]
MEAN = Message(
    "The service charge is the cycle's months at the mean of each day's charge. Around a cut-off it goes by days, and "
    "those without supply are charged once it is restored or the contract ends (§1.4)."
)


def service_days(contract: ContractFacts, span: Period, *, is_last: bool) -> list[Period]:
    """§1.4: the charge runs for as long as the contract does. A cut-off's days go on the bill in which it ends."""
    ended = [
        (cut, min(restored or date.max, span.end))
        for cut, restored in contract.cuts
        if (restored or date.max) >= span.start and (is_last or (restored or date.max) < span.end)
    ]
    return sorted(
        [*contract.supplied(span), *(Period(*each) for each in ended if each[0] < each[1])], key=lambda each: each.start
    )


def service_charge(
    contract: ContractFacts, periods: Sequence[Period], months: Fraction, prices: Prices, cited: str
) -> Line:
    return service_charge_over(Supply.over(contract, periods, prices), months, cited)


def service_charge_over(supply: Supply, months: Fraction, cited: str) -> Line:
    prices = supply.prices
    services = supply.services

    def line() -> Line:
        days = dict.fromkeys(services, Decimal(1))
        pieces = daily.pieces_of(days, lambda day: prices.charge("service", services[day], day), months / len(days))
        summary = Message("The monthly charge, whatever the use.")
        return daily.summed("service", pieces, clause=clause(cited), summary=summary, unit="month", readings=[MEAN])

    return prices.kept((supply, months, cited), line)


def without_supply(contract: ContractFacts, span: Period, prices: Prices, issue_date: date) -> Rating:
    """The last bill of a contract that ends while it is cut off."""
    days = service_days(contract, span, is_last=True)
    return Rating(span, with_vat([service_charge(contract, days, months_in(days), prices, "1.4")], prices, issue_date))


def pass_through(
    gj: Mapping[date, Decimal], scale: Exact, prices: Prices
) -> tuple[list[Line], dict[str, Decimal | str]]:
    return passed_through(daily.pieces_of(gj, prices.pass_through, scale))


def passed_through(pieces: Sequence[daily.Piece]) -> tuple[list[Line], dict[str, Decimal | str]]:
    """§1.8.4: the line, if any cost is approved, and each cost's exact part of it, for the yearly report."""
    parts = dict[str, Fraction]()
    for piece in pieces:
        for name, _, price in piece.rate.parts:
            key = f"{PASS_THROUGH}:{name}"
            parts[key] = parts.get(key, 0) + piece.quantity * Fraction(price.value)
    summary = Message("Costs that the regulator has approved for passing through.")
    lines = [daily.summed(PASS_THROUGH, pieces, clause=clause("1.8.4"), summary=summary)] if pieces else []
    return lines, {name: trimmed(amount, 6) for name, amount in parts.items()}


def with_vat(lines: Sequence[Line], prices: Prices, issue_date: date) -> list[Line]:
    return [*lines, shares.vat(lines, prices.parameter("vat", issue_date), clause="LIVA art. 1", currency="MXN")]


def closed(rating: Rating, sheet: Worksheet | None, prices: Prices, issue_date: date) -> Rating:
    """The regime's lines, with any rows of the distributor's own, and VAT on both."""
    if sheet is None:
        lines = with_vat(rating.lines, prices, issue_date)
        return Rating(rating.span, lines, rating.notices, rating.measures, rating.detail)
    if not sheet.offered:
        sheet.offer(gj=lambda: Decimal(rating.measures["gj"]))
    return sheet.rating(
        supply=rating.lines,
        taxes={"vat": lambda rows: with_vat([*rating.lines, *rows], prices, issue_date)[-1:]},
        notices=rating.notices,
        measures=rating.measures,
        detail=rating.detail,
    )


def notices(services: Services, prices: Prices) -> list[Message]:
    day, service = next(iter(services.items()))
    found = []
    if prices.charge("service", service, day).is_sample:
        found.append(Message("This bill uses sample rates, which are not the regulator's."))
    return found


def negotiated(services: Services) -> dict[str, Decimal | str]:
    codes = [each.negotiated for each in services.values() if each.negotiated]
    return {"negotiated": codes[-1]} if codes else {}
