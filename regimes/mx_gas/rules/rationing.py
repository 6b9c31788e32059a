"""§3.2.6: sharing out too little capacity."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from regime_kit.rules import Message, split

# In order of precedence.
PRIORITIES = {
    "hospital": Message("Hospitals and clinics"),
    "nursery": Message("Nurseries"),
    "public_service": Message("Public services"),
    "residential": Message("Homes, hotels and guest houses"),
    "commercial": Message("Businesses and government offices"),
    "industrial": Message("Large consumers and industry"),
    "interruptible": Message("Interruptible service"),
}


def ration(available: Decimal, demands: Sequence[tuple[str, Decimal]]) -> list[Decimal]:
    """Each demand's GJ, to two decimals: a priority is served in full before the next, and pro rata within itself."""
    order = list(PRIORITIES)
    given = [Decimal(0)] * len(demands)
    ranked = sorted(range(len(demands)), key=lambda place: order.index(demands[place][0]))
    for _, group in groupby(ranked, lambda place: demands[place][0]):
        places = list(group)
        wanted = [demands[place][1] for place in places]
        shares = wanted if sum(wanted) <= available else split(available, wanted)
        available -= sum(shares)
        for place, share in zip(places, shares, strict=True):
            given[place] = share
    return given
