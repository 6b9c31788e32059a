"""What a made-up bill would come to, by the rules and tariffs that real ones are rated with."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import localcontext
from typing import Any

from billing.rating.rater import MOST_DIGITS, RATERS
from billing.values.lines import Rating
from core.files.columns import Column
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.money import WIDE
from tariffs import books


def columns(utility: Utility, day: date) -> Sequence[Column]:
    """What the calculator asks. With none, the utility has no calculator."""
    return RATERS[utility.regime].calculator.columns(utility, books.pliegos(utility, latest_revision())(day))


def quote(utility: Utility, day: date, stated: Mapping[str, Any]) -> Rating:
    """`stated` has a value, or None, for each of the `columns`. Raises `Refused`."""
    with localcontext(WIDE):
        rating = RATERS[utility.regime].calculator.quote(
            utility, stated, books.pliegos(utility, latest_revision())(day)
        )
    if rating.total.adjusted() >= MOST_DIGITS:
        raise Refused(Message("Check the units of the quantities and rates."))
    return rating
