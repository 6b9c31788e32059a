"""Where a value came from."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from core.values.value_class import value_class


class Standing(StrEnum):
    """How far a value can be trusted. Bills that use a second-hand, derived or sample value say so."""

    STATED = "stated"
    SECOND_HAND = "second_hand"
    # Worked out from another value by a pattern, and printed nowhere.
    DERIVED = "derived"
    SAMPLE = "sample"


@value_class
class Origin:
    """The batch that brought a value in, and its row in that batch's file."""

    batch_id: int
    row: int | None = None


@value_class
class Sourced:
    value: Decimal
    origin: Origin
    valid_from: date | None = None
    valid_until: date | None = None
    citation: str = ""
    standing: str = Standing.STATED
