"""The units in which a file's numbers may come."""

import re
from decimal import Decimal
from typing import NamedTuple

from core.values.text import squash


class Unit(NamedTuple):
    name: str
    # The unit that Pliego keeps such quantities in, and how many of those one of these is.
    base: str
    size: Decimal


CUBIC_FOOT = Decimal("0.028316846592")
PERCENT = Unit("%", "", Decimal("0.01"))
_PREFIXES = {"": Decimal("0.001"), "k": Decimal(1), "M": Decimal(1000)}
UNITS = {
    each.name: each
    for each in (
        *(
            Unit(prefix + root, f"k{root}", size)
            for root in ("Wh", "W", "VArh", "VAr")
            for prefix, size in _PREFIXES.items()
        ),
        Unit("GWh", "kWh", Decimal(10**6)),
        Unit("m3", "m3", Decimal(1)),
        Unit("ft3", "m3", CUBIC_FOOT),
        Unit("CCF", "m3", CUBIC_FOOT * 100),
        Unit("MCF", "m3", CUBIC_FOOT * 1000),
        Unit("MJ", "GJ", Decimal("0.001")),
        Unit("GJ", "GJ", Decimal(1)),
        # The therm of the United States, and the International Table's BTU.
        Unit("therm", "GJ", Decimal("0.1054804")),
        Unit("MMBtu", "GJ", Decimal("1.05505585262")),
        PERCENT,
    )
}
SPELLINGS = {squash(name) or name: unit for name, unit in UNITS.items()} | {
    "therms": UNITS["therm"],
    "watts": UNITS["W"],
    "vatios": UNITS["W"],
    "porcentaje": PERCENT,
}


def unit_named(text: str) -> Unit | None:
    return None if "/" in text else SPELLINGS.get(squash(text) or text.strip())


def unit_in(heading: str) -> Unit | None:
    """The one unit among a heading's words. A price per unit has none."""
    words = re.findall(r"[^\W_]+|%", heading)
    found = {unit for word in words if (unit := unit_named(word))}
    return found.pop() if len(found) == 1 and not re.search(r"/|\b(por|per)\b", heading) else None
