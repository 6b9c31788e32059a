"""Commas in a formula that more likely belong to a number than part two arguments. Pure Python."""

import re
from collections import Counter

# As in kwh - 1,000 and kwh * 0,8: nobody writes an argument with a leading zero, or multiplies by 0 or 1.
_NEVER_TWO = re.compile(r"(?<=[0-9]),(?=0[0-9])|(?<=[*/][01]),(?=[0-9])|(?<=[*/] [01]),(?=[0-9])")
_AFTER_ARITHMETIC = re.compile(r"[-+*/] ?[0-9]+(,)[0-9]")


def doubtful_comma(text: str) -> int | None:
    """The place of the first."""
    if found := _NEVER_TWO.search(text):
        return found.start()
    # The other functions take a fixed number of arguments, so one too many is refused anyway.
    calls = _calls_by_comma(text)
    commas = Counter(calls.values())
    for found in _AFTER_ARITHMETIC.finditer(text):
        call = calls.get(found.start(1))
        if call is not None and commas[call] > 1 and re.search(r"(?i)\b(min|max|and|or) *$", text[:call]):
            return found.start(1)
    return None


def _calls_by_comma(text: str) -> dict[int, int]:
    """For the place of each comma, that of the bracket that it is in."""
    found = {}
    opened: list[int] = []
    for place, sign in enumerate(text):
        if sign == "(":
            opened.append(place)
        elif sign == ")":
            del opened[-1:]
        elif sign == "," and opened:
            found[place] = opened[-1]
    return found
