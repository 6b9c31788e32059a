"""A price or rate so far from the one before it that it is probably in another unit. Pure Python."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from core.values.messages import Message
from core.values.money import rounded

TIMES = 50
# By a part of the unit's name: the likely unit of a value a thousand times too small, and of one as much too large.
_THOUSANDFOLD: dict[str, tuple[Message | None, Message | None]] = {
    "/MWh": (Message("per kWh"), None),
    "/kWh": (Message("per Wh"), Message("per MWh")),
    "/MW-": (Message("per kW"), None),
    "/kW-": (None, Message("per MW")),
    "/GJ": (Message("per MJ"), None),
    "GJ/m³": (None, Message("in MJ/m³")),
}


def unit_error_of(
    value: Decimal | None, earlier: Iterable[Decimal | None], *, name: Message | str, unit: Message | str
) -> Message | None:
    """Why the value is doubted, if it is far from all the earlier ones. The first is the one before it."""
    known = [each for each in earlier if each is not None]
    # Zero has no unit, and neither has a ratio across a change of sign.
    if value is None or not known or min(value, *known) <= 0:
        return None
    ratios = [Fraction(value) / Fraction(each) for each in known]
    if any(Fraction(1, TIMES) < ratio < TIMES for ratio in ratios):
        return None
    ratio = ratios[0]
    times = rounded(max(ratio, 1 / ratio), 0)
    if ratio > 1:
        size = Message("%(times)s times larger", times=times)
    else:
        size = Message("%(times)s times smaller", times=times)
    return Message(
        "%(name)s: %(value)s is %(size)s than the value before it, %(before)s. It may be %(likely)s.",
        name=name,
        value=value,
        size=size,
        before=Message("%(value)s %(unit)s", value=known[0], unit=unit),
        likely=_likely_unit(ratio, str(unit)),
    )


def _likely_unit(ratio: Fraction, unit: str) -> Message:
    is_larger = ratio > 1
    # About the geometric middle of a hundred and a thousand.
    if max(ratio, 1 / ratio) < 316:
        if not is_larger:
            return Message("divided by a hundred, as a percentage written as a fraction is")
        return Message("a percentage") if unit == "fraction" else Message("in cents")
    for part, (if_smaller, if_larger) in _THOUSANDFOLD.items():
        if part in unit and (likely := if_larger if is_larger else if_smaller):
            return likely
    if is_larger:
        return Message("missing its decimal mark")
    return Message("in thousands, or have a thousands mark that was read as a decimal one")
