"""What passes from one bill to the next, and how a document's measures keep it. Pure Python."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from core.values.messages import Message
from core.values.periods import Period
from core.values.provenance import Origin
from tariffs.expressions import Name

# A measure's name is one of these, then that of its row. A bill leaves the first two for later bills.
LEFT = "balance:"
KEPT = "kept:"
# It took these from earlier bills. They replay it.
TAKEN = "previous:"
RECALLED = "recalled:"


class Taken(NamedTuple):
    value: Decimal
    source: Message | Sequence[Origin]


NOTHING_YET = Taken(Decimal(0), Message("No earlier bill or opening balance left one."))


class Earlier:
    """A contract's past. This one has none."""

    def balance(self, name: str, span: Period) -> Taken:
        """May raise `Held`."""
        return NOTHING_YET

    def kept(self, name: Name, periods: int, span: Period) -> Sequence[Decimal]:
        """What its bills kept of a working or a line, oldest first. May raise `Held`."""
        return ()

    def metered(self, periods: int, span: Period) -> Sequence[tuple[Period, Mapping[str, Decimal]]]:
        """Each of those periods that has meter data, and its use by register. Oldest first."""
        return ()


def left_by(measures: Mapping[str, Decimal | str]) -> dict[str, Decimal]:
    return {name: Decimal(value) for name, value in measures.items() if name.startswith((LEFT, KEPT))}
