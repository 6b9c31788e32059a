"""Headings that cut a day into equal parts, as in a sheet with a row a day."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from core.values.text import fold

MINUTES_A_DAY = 24 * 60
_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})(?::00)?"
_TIMES = re.compile(rf"{_CLOCK}(?: ?(?:-|–|a|to) ?{_CLOCK})?")
_NUMBERED = re.compile(r"(?:h|hr|hora|hour|he|p|q|periodo|intervalo|interval)?[ _]?([0-9]{1,3})")
# A day on which the clocks go back has an hour more.
_STEPS_BY_COUNT = {hours * 60 // step: step for step in (5, 10, 15, 30, 60) for hours in (24, 25)}


class Slots(NamedTuple):
    step: int
    # By the heading's place: the minute of the day at which its part starts.
    starts: dict[int, int]

    @property
    def counts_from_midnight(self) -> bool:
        """With room for a 25th hour, the parts are counted off, whatever the clocks do."""
        return len(self.starts) * self.step > MINUTES_A_DAY


def slots_in(headings: Sequence[str]) -> Slots | None:
    """From 00:00-00:15, or 00:00 to 23:45, or 00:15 to 24:00, or 0 to 23, or H1 to H24. None unless they fill a day."""
    timed = {place: found for place, text in enumerate(headings) if (found := _TIMES.fullmatch(fold(text)))}
    numbered = {place: found for place, text in enumerate(headings) if (found := _NUMBERED.fullmatch(fold(text)))}
    slots = timed or numbered
    if (step := _STEPS_BY_COUNT.get(len(slots))) is None:
        return None
    if timed:
        marks = [int(each[1]) * 60 + int(each[2]) for each in timed.values()]
        # The last of a row of ends may be written 00:00.
        marks[-1] = marks[-1] or MINUTES_A_DAY
    else:
        marks = [int(each[1]) * step for each in numbered.values()]
    if marks[0] not in (0, step) or marks != list(range(marks[0], marks[0] + len(marks) * step, step)):
        return None
    return Slots(step, {place: mark - marks[0] for place, mark in zip(slots, marks, strict=True)})
