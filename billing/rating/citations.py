"""What a line cites: the resolution that set its price. Pure Python."""

from core.values.provenance import Sourced

LONGEST = 80


def cited(price: Sourced | None, otherwise: str) -> str:
    """The price's source, if it was given one."""
    source = price.citation if price else ""
    return (source if len(source) <= LONGEST else f"{source[: LONGEST - 1]}…") or otherwise


def undocumented(what: str, price: Sourced | None) -> str:
    """For a price with no source. It is Spanish, as invoices are."""
    return f"{what}, desde el {price.valid_from:%d/%m/%Y}"[:LONGEST] if price and price.valid_from else what[:LONGEST]
