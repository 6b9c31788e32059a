"""The bill: the tariff's charges, any surcharges, VAT, and the municipality's lighting levy (§22)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from regime_kit.rules import (
    PARAMETER,
    PEAK,
    Absence,
    Explanation,
    Heading,
    Held,
    Input,
    Line,
    Message,
    Problem,
    Rating,
    Refused,
    Sourced,
    Standing,
    Wanted,
    Worksheet,
    product,
    shares,
    trimmed,
)
from regimes.gt_cnee.rules import charges, citations, surcharges
from regimes.gt_cnee.rules.charges import Bill, Served
from regimes.gt_cnee.rules.tariffs import clause

LEVIES = ("lighting_levy_rate", "lighting_levy_flat")
SAMPLE = Standing.SAMPLE.value


def rate(bill: Bill, notices: Sequence[Message] = (), sheet: Worksheet | None = None) -> Rating:
    """`sheet` has the rows that the distributor adds to the tariff."""
    notices = list(notices)
    faults = []
    supply = []
    is_sample = False
    for concept in bill.tariff.concepts:
        price = bill.pliego.price(concept, bill.tariff.code)
        if (charge := price.value) is not None:
            supply.append(charges.line_of(bill, concept, charge))
            is_sample = is_sample or (price.published is not None and price.published.standing == SAMPLE)
        elif price.fault:
            faults.append(price.fault)
    try:
        if faults:
            raise Refused(*dict.fromkeys(faults))
        factor = surcharges.factor_of(bill)
        for extra in (surcharges.low_power_factor(bill, supply, factor), surcharges.excess_power(bill)):
            if isinstance(extra, Line):
                supply.append(extra)
            elif extra:
                notices.append(extra)
        if is_sample:
            notices.append(Message("This bill uses sample rates, which are not the regulator's."))
        return _closed(bill, supply, sheet, notices, _measures(bill, factor), bill)
    except Refused as refusal:
        raise _held(refusal, bill) from None


def rate_rows(bill: Served, sheet: Worksheet, notices: Sequence[Message] = ()) -> Rating:
    """On a tariff of the distributor's own."""
    try:
        return _closed(bill, [], sheet, notices, {}, None)
    except Refused as refusal:
        raise _held(refusal, bill) from None


def _closed(
    bill: Served,
    supply: Sequence[Line],
    sheet: Worksheet | None,
    notices: Sequence[Message],
    measures: Mapping[str, Decimal | str],
    detail: Bill | None,
) -> Rating:
    taxed = [*supply, *surcharges.installation(bill)]
    if sheet is None:
        return Rating(
            bill.usage.span, [*taxed, _vat(bill, taxed), *lighting_levy(bill, supply)], notices, measures, detail
        )
    taxes = {
        "vat": lambda rows: [_vat(bill, [*taxed, *rows])],
        "lighting_levy": lambda rows: lighting_levy(bill, [*supply, *rows]),
    }
    return sheet.rating(supply=taxed, taxes=taxes, notices=notices, measures=measures, detail=detail)


def _vat(bill: Served, taxed: Sequence[Line]) -> Line:
    return shares.vat(taxed, bill.pliego.parameter("vat"), clause="Ley del IVA", currency="GTQ")


def _held(refusal: Refused, bill: Served) -> Held:
    if isinstance(refusal, Held):
        return refusal
    cure = Message(
        "A bill is priced on its issue date, %(day)s. Enter the value in force then and have it approved, or run "
        "with another issue date.",
        day=bill.pliego.day,
    )
    return Held(*(Problem(cause, cure, "pliego") for cause in refusal.messages))


def lighting_levy(bill: Served, supply: Sequence[Line]) -> list[Line]:
    if not (municipality := bill.contract.attributes.get("municipality")):
        return []
    book = bill.pliego.parameters
    day = bill.pliego.day
    share = book.at(LEVIES[0], municipality, day)
    flat = book.at(LEVIES[1], municipality, day)
    if share and flat and share.valid_from == flat.valid_from:
        raise Refused(
            Message("%(municipality)s has both a rate and a flat lighting levy. End one.", municipality=municipality)
        )
    if share and (not flat or (share.valid_from or day) > (flat.valid_from or day)):
        summary = Message(
            "The lighting levy of %(municipality)s, on the supply before VAT. It bears no VAT.",
            municipality=municipality,
        )
        label = Message("Lighting levy rate")
        return [
            shares.share_of(
                supply,
                share,
                concept="lighting_levy",
                clause=_cited(share),
                currency="GTQ",
                summary=summary,
                label=label,
                payee=municipality,
            )
        ]
    if flat:
        return [_flat_levy(bill, flat, municipality)]
    if expired := [name for name in LEVIES if book.latest(name, municipality, day)]:
        raise Refused(book.absence(expired[0], municipality, day))
    if any(book.latest(name, municipality, date.max) for name in LEVIES):
        # The regulator has authorised it from a later day.
        return []
    cause = Message(
        "%(municipality)s has no lighting levy on record. Enter lighting_levy_rate with it as the scope: "
        "0 if it has none.",
        municipality=municipality,
    )
    raise Refused(Absence.of(cause, Wanted(PARAMETER, LEVIES[0], municipality, day)))


@lru_cache(maxsize=1024)
def _cited(levy: Sourced) -> str:
    return citations.of_a_value(levy, clause(22), "Tasa municipal")


def _flat_levy(bill: Served, flat: Sourced, municipality: str) -> Line:
    return Line.of(
        concept="lighting_levy",
        clause=_cited(flat),
        heading=Heading(payee=municipality),
        quantity=bill.months,
        unit="month",
        rate=flat.value,
        exact=product(bill.months, flat.value),
        explain=lambda: Explanation(
            Message("The flat lighting levy of %(municipality)s. It bears no VAT.", municipality=municipality),
            "{m} × {T}",
            [bill.months_input(), Input("T", Message("Flat lighting levy"), flat.value, "GTQ", flat)],
            readings=[bill.how_months_count],
        ),
    )


def _measures(bill: Bill, factor: Decimal | None) -> dict[str, Decimal | str]:
    """What the quarterly adjustment and the power-factor notices read from a document."""
    quantities = bill.usage.quantities
    found: dict[str, Decimal | str] = {"tariff": bill.tariff.code}
    for register, _ in bill.tariff.energies.values():
        found[register] = quantities[register]
    if bill.tariff.has_demand:
        found["kw_months"] = trimmed(product(quantities[PEAK], bill.months))
    if factor is not None:
        found["power_factor"] = factor
    return found
