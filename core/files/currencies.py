"""Currencies, as files name them in cells, headings and titles."""

import re
from collections.abc import Iterable

from core.values.text import fold, gist, squash

# What a name may stand for. Several countries have pesos.
PESOS = frozenset({"MXN", "COP", "ARS", "CLP", "UYU", "DOP", "CUP"})
CURRENCIES = {
    **dict.fromkeys(("peso", "$"), PESOS),
    **dict.fromkeys(("dolar", "dolare", "dollar", "dl", "dll", "us$", "u", "americano dolare"), frozenset({"USD"})),
    **dict.fromkeys(("mexicano peso", "mxp"), frozenset({"MXN"})),
    **dict.fromkeys(("quetzal", "quetzale", "q"), frozenset({"GTQ"})),
    "colombiano peso": frozenset({"COP"}),
    "euro": frozenset({"EUR"}),
}
NATIONAL = ("mn", "nacional", "monedanacional", "local", "monedalocal")
CODES = PESOS | {"USD", "EUR", "GTQ", "CAD", "GBP", "BRL", "PEN", "CRC", "HNL", "NIO", "PAB", "BOB", "PYG"}
IN_WORDS = re.compile(r"(?i)\b(usd|us\$|eur|d[oó]lar(?:es)?|dollars?|euros|dlls?|mxn|gtq|cop|quetzales)(?![a-z])")
_STATED = re.compile(r"(?i)\b(?:moneda|divisa|currency)\b:? +([^\W\d]+)")
_AN_EXCHANGE_RATE = re.compile(r"(?i)tipo de cambio|tasa de cambio|\btrm\b|exchange rate")


def currencies_named(text: str) -> frozenset[str]:
    """Empty if it names none that is known."""
    if (code := text.strip().upper()) in CODES:
        return frozenset({code})
    return CURRENCIES.get(fold(text)) or CURRENCIES.get(gist(text), frozenset())


def is_the_currency(text: str, code: str) -> bool:
    is_its_sign = text.strip() == "$" and code == "USD"
    return text.strip().upper() == code or code in currencies_named(text) or squash(text) in NATIONAL or is_its_sign


def other_currency_in(heading: str, code: str) -> str:
    found = IN_WORDS.search(heading)
    return found[1] if found and not is_the_currency(found[1], code) else ""


def currency_in_titles(titles: Iterable[str]) -> str:
    """As the lines above a header say it, outright or in the account's name. Empty if they do not."""
    lines = [title for title in titles if not _AN_EXCHANGE_RATE.search(title)]
    named = (found[1] for pattern in (_STATED, IN_WORDS) for title in lines if (found := pattern.search(title)))
    return next((text for text in named if currencies_named(text)), "")
