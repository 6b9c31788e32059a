"""Reading numbers whose decimal mark may be a point or a comma."""

import re
from datetime import date
from decimal import Decimal

from core.files.faults import Doubt
from core.files.grids import Cell, Percentage
from core.values.messages import Message, Refused

MOST_WHOLE_DIGITS = 15
MOST_DECIMALS = 30
LONGEST = 80
NO_PERCENTAGE = Message("it is a percentage, and this column takes none.")

_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,20})?")
_CURRENCY = re.compile(r"(?<![0-9.,])\s*\$\s*|\s*\$(?=\)?$)")
_DRESSED = re.compile(
    r"(?P<sign>[-+−]?)\s*(?P<digits>[0-9.,' \u00a0\u202f]*[0-9][.,]?)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,2}))?\s*(?P<percent>%?)(?P<late_sign>[-+]?)"
)


def _shape(mark: str, grouping: str) -> re.Pattern[str]:
    return re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{grouping}' \u00a0\u202f][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")


_SHAPES = {".": _shape(".", ","), ",": _shape(",", ".")}


def readings(text: str) -> dict[str, Decimal]:
    """What `text` is worth under each decimal mark that it fits: `1.234` fits both, `0.5` only the point."""
    if len(text) > LONGEST:
        return {}
    text = _CURRENCY.sub("", text, count=1)
    bracketed = text.startswith("(") and text.endswith(")")
    found = _DRESSED.fullmatch(text[1:-1].strip() if bracketed else text)
    if not found:
        return {}
    signs = [sign for sign in (found["sign"], found["late_sign"], "-" if bracketed else "") if sign]
    if len(signs) > 1:
        return {}
    sign = "-" if signs and signs != ["+"] else ""
    exponent = int(found["exponent"] or 0) - (2 if found["percent"] else 0)
    return {
        mark: Decimal(f"{sign}0{re.sub('[^0-9]', '', parts[1])}.{parts[2] or ''}e{exponent}")
        for mark, shape in _SHAPES.items()
        if (parts := shape.fullmatch(found["digits"]))
    }


def parse_number(text: str, mark: str | None) -> Decimal:
    """`mark` is the file's decimal mark, or None if nothing shows it."""
    if _PLAIN.fullmatch(text) and (mark == "." or "." not in text):
        return Decimal(text)
    fits = readings(text)
    if not fits:
        raise Refused(Message("«%(text)s» is not a number.", text=text))
    if mark is None and len(set(fits.values())) > 1:
        cause = Message(
            "«%(text)s» may be %(whole)s, if its mark groups thousands, or have decimals. State the decimal mark in "
            "the preview, or with --decimal.",
            text=text,
            whole=f"{max(fits.values(), key=abs):f}",
        )
        raise Doubt(cause, asks="mark")
    if mark is not None and mark not in fits:
        raise Refused(
            Message("«%(text)s» does not use «%(mark)s», which is the decimal mark here.", text=text, mark=mark)
        )
    value = within_limits(fits[mark] if mark else next(iter(fits.values())))
    return Percentage(value) if "%" in text else value


def number_of(cell: Cell, mark: str | None) -> Decimal:
    if isinstance(cell, Decimal):
        return type(cell)(within_limits(cell))
    if isinstance(cell, date):
        raise Refused(Message("it holds a date, %(day)s, where a number belongs.", day=cell))
    return parse_number(cell, mark)


def within_limits(value: Decimal) -> Decimal:
    if not value.is_finite() or value.adjusted() >= MOST_WHOLE_DIGITS or -int(value.as_tuple()[2]) > MOST_DECIMALS:
        raise Refused(
            Message(
                "the number has more than %(whole)s whole digits or %(decimals)s decimals.",
                whole=MOST_WHOLE_DIGITS,
                decimals=MOST_DECIMALS,
            )
        )
    return Decimal(f"{value:f}")
