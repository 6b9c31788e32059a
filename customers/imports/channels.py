"""What a meter's export means by the name of a register, and by the status of a value. Pure Python."""

import re
from enum import Enum, auto

from core.values.text import fold
from customers.metering.usage import CAPACITIVE, EXPORT

_SENT = re.compile(r"\b(export\w*|inje[ck]t\w*|inye[c]+\w*|excedentes?|rec|received|reverse)\b|[a-z] ?-$")
_TAKEN = re.compile(r"\b(import\w*|offtake|afname|consum\w*|delivered|forward)\b|\bdel( int)?$|[a-z] ?\+$")
# These name no direction, and alone mean what is taken.
_PLAIN = re.compile(r"\b(activ[ae]|[km]?wh?|demanda?)\b")
# Utilities use each of these for both directions, or for what a plant makes.
_EITHER = re.compile(r"\b(entreg\w+|recib\w+|genera\w+|produc\w+|salida|saliente|entrada|entrante|net[ao]?)\b")
_REACTIVE = re.compile(r"\b(reactiv[ae]|inductiv[ae]|capacitiv[ae]|[km]?varh?)\b|^r ?[-+]$")
_OF_ONE_RATE = re.compile(r"\b(t[1-6]|day|night|dag|nacht|dia|noche|peak|punta|valle|base|intermedia|llano)\b")


class Status(Enum):
    READ = auto()
    ESTIMATED = auto()
    # An empty cell then means zero.
    NO_USE = auto()
    UNUSABLE = auto()


_STATUSES = {
    Status.UNUSABLE: r"invalid[oa]?|no valid[oa]|rejected|rechazad[oa]|missing|faltante|no data|sin datos?|error",
    Status.NO_USE: r"no consumption|sin consumo|geen verbruik",
    Status.ESTIMATED: r"e|estimat\w*|estimad[oa]|geschat|interpola\w*|substitut\w*",
    Status.READ: r"a|r|ok|read|actual|real|leid[oa]|medid[oa]|measured|valid\w*|uitgelezen|gevalideerd",
}


def _words(text: str) -> str:
    return fold(text.replace("_", " "))


def channel_of(register: str, *, is_reactive: bool = False) -> str | None:
    """None if the name does not tell. `is_reactive` where the value's unit says so."""
    words = _words(register)
    is_sent = bool(_SENT.search(words))
    is_taken = bool(_TAKEN.search(words))
    if _EITHER.search(words) and not (is_sent or is_taken or "ductiv" in words or "capacitiv" in words):
        return None
    is_taken = is_taken or bool(_PLAIN.search(words))
    if _REACTIVE.search(words) or (is_reactive and (is_sent or is_taken)):
        return CAPACITIVE if is_sent or "capacitiv" in words else "kvarh"
    if is_sent:
        return EXPORT
    return "kwh" if is_taken else None


def names_a_direction(title: str) -> bool:
    """Whether a line above the header says that the values may not be energy taken."""
    words = _words(title)
    return bool(re.search(r"\b(energ\w+|[km]?wh)\b", words) and (_SENT.search(words) or _EITHER.search(words)))


def rate_of(register: str) -> str:
    return found[0] if (found := _OF_ONE_RATE.search(_words(register))) else ""


def is_of_one_rate(register: str) -> bool:
    """Such registers add up to the channel, as «Import T1» and «Import T2» do."""
    return bool(rate_of(register))


def status_of(text: str) -> Status | None:
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, _words(text))), None)
