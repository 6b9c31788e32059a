from decimal import Decimal

from core.messages import Message
from core.provenance import Sourced

from billing.rating import Explanation, Input, Line

CHARGES = {"fixed": Message("Fixed charge"), "water": Message("Water")}


def fixed(price: Sourced) -> Line:
    """§1: once a bill."""
    return _product("fixed", "§1", Decimal(1), "", price)


def water(m3: Decimal, free: Sourced, price: Sourced) -> Line:
    """§2: the first cubic metres are free."""
    return _product("water", "§2", max(m3 - free.value, Decimal(0)), "m³", price)


def _product(concept: str, clause: str, quantity: Decimal, unit: str, price: Sourced) -> Line:
    inputs = [Input("q", Message("Quantity"), quantity, unit), Input("p", Message("Price"), price.value, "", price)]
    return Line.of(
        concept=concept,
        clause=clause,
        quantity=quantity,
        unit=unit,
        rate=price.value,
        exact=quantity * price.value,
        explain=lambda: Explanation(CHARGES[concept], "{q} × {p}", inputs),
    )
