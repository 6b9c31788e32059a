"""The work that falls due by the passing of days. Apps and regimes each add their chores."""

import logging
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from enum import IntEnum
from operator import itemgetter

from core.models import Milestone, Utility
from core.values.messages import Message, Refused

logger = logging.getLogger(__name__)

# Each is safe to repeat, and says what it did.
Chore = Callable[[Utility, date], Iterable[Message]]


class Step(IntEnum):
    """The order of a day's work. Email goes last, so that it takes what the others have queued."""

    PAYMENTS = 5
    COLLECTIONS = 10
    DEPOSITS = 20
    REGIMES = 40
    WARNINGS = 70
    STAMPING = 80
    HOUSEKEEPING = 85
    EMAIL = 90


_added: list[tuple[int, Chore]] = []
# By their place among the steps. For regimes written for Pliego 1.0.0.
CHORES: dict[int, Chore] = {}


def add(step: Step, chore: Chore) -> None:
    _added.append((step, chore))


def work(utility: Utility, today: date) -> Iterator[Message]:
    """A chore that fails does not stop the others. Raises `Refused` at the end if any did."""
    failures = []
    for _, chore in sorted([*_added, *CHORES.items()], key=itemgetter(0)):
        try:
            yield from chore(utility, today)
        except Exception as error:
            logger.exception("%s failed for %s", chore.__name__, utility.code)
            failures.append(Message("%(place)s: %(cause)s", place=chore.__name__, cause=repr(error)[:200]))
    if failures:
        raise Refused(*failures)
    Milestone.reach(Milestone.DAILY_WORK, utility.pk)
