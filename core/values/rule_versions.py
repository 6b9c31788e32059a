"""Versions of the rules, by which an issued document replays as it was rated, whatever is corrected later. Pure Python.

A correction that could change an amount, or hold a bill that was once issued, is declared as a `RuleChange`. The code
keeps the old way beside the new, and asks the bill's version which to take:

    if subject.rules.includes(SHARE_OVER_THE_WHOLE):
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from core.values.messages import Message


@dataclass(frozen=True, kw_only=True)
class RuleChange:
    # The first version that has it. The rules of Pliego 1.0.0 are version 1.
    version: int
    summary: Message
    # Else it is a change to one regime's own rules, which count their versions apart.
    is_common: bool = False


class RulesVersion(NamedTuple):
    """Of the rules that all regimes have in common, and of the regime's own. It is written `2.1`."""

    common: int
    regime: int

    def __str__(self) -> str:
        return f"{self.common}.{self.regime}"

    @classmethod
    def parse(cls, text: str) -> "RulesVersion":
        common, regime = text.split(".")
        return cls(int(common), int(regime))

    @classmethod
    def after(cls, changes: Iterable[RuleChange]) -> "RulesVersion":
        """The version that has them all."""
        changes = list(changes)
        return cls(
            common=max((change.version for change in changes if change.is_common), default=1),
            regime=max((change.version for change in changes if not change.is_common), default=1),
        )

    def includes(self, change: RuleChange) -> bool:
        return change.version <= (self.common if change.is_common else self.regime)


FIRST = RulesVersion(1, 1)
# For a bill that is being rated now: it has every change.
LATEST = RulesVersion(sys.maxsize, sys.maxsize)

LINES_SUMMED = RuleChange(
    version=2,
    summary=Message("Several lines of one concept all count, in a note and beside the account's own charges."),
    is_common=True,
)
MONTHS_BY_DAYS = RuleChange(
    version=3,
    summary=Message("Monthly charges and allowances follow the days of the period, not its cycle alone."),
    is_common=True,
)
DAYS_SERVED = RuleChange(
    version=3,
    summary=Message("When a contract's dates are corrected, a period keeps only the days really served."),
    is_common=True,
)
STRICTER_METER_CHECKS = RuleChange(
    version=3,
    summary=Message("A doubtful rollover holds the bill, and so do intervals that look like a dial's readings."),
    is_common=True,
)
CREDITS_FROM_THE_INVOICE = RuleChange(
    version=3,
    summary=Message("Late charges that a billing error caused are given back once it is credited."),
    is_common=True,
)
INTERVALS_AS_MEASURED = RuleChange(
    version=4,
    summary=Message(
        "On the day of a swap both meters' intervals count, and a demand ten times the contracted holds the bill."
    ),
    is_common=True,
)
COMMON_CHANGES = (
    *(LINES_SUMMED, MONTHS_BY_DAYS, DAYS_SERVED, STRICTER_METER_CHECKS, CREDITS_FROM_THE_INVOICE),
    INTERVALS_AS_MEASURED,
)
