"""A document's seal: a SHA-256 of all that it says. It is printed on the PDF, and `verify` works it out again."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from operator import itemgetter
from typing import Any

import orjson

from billing.values.lines import BilledLine, HeadedLine, Heading, headed
from core.values.rule_versions import FIRST

SEALED_FIELDS = (
    "utility_id",
    "contract_id",
    "customer_id",
    "corrects_id",
    "kind",
    "period",
    "period_key",
    "start_date",
    "last_date",
    "issue_date",
    "due_date",
    "currency",
    "total",
    "revision",
    "edition",
    "is_cancellation",
    "tariff",
    "priced_date",
    "issuer",
    "recipient",
    "facts",
    "measures",
    "notices",
    "statement",
)
# How many of them come before those that are JSON.
PLAIN = SEALED_FIELDS.index("issuer")
LINE_FIELDS = ("concept", "clause", "quantity", "unit", "rate", "amount")
STORED_LINE_FIELDS = (*LINE_FIELDS, *Heading._fields)
# Documents of the first rules were sealed without their version.
UNNAMED_RULES = str(FIRST)

_plain = itemgetter(*SEALED_FIELDS[:PLAIN])
_structured = itemgetter(*SEALED_FIELDS[PLAIN:])


def _text(value: Decimal) -> str:
    # PostgreSQL has no negative zero, and writes no exponent.
    return text if "E" not in (text := str(value)) and value else f"{value or abs(value):f}"


def columns_of(fields: Mapping[str, Any]) -> list[Any]:
    """The sealed fields as they are written: JSON is compact text with its keys in order."""
    dumps = orjson.dumps
    in_order = orjson.OPT_SORT_KEYS
    return [
        *_plain(fields),
        *[None if each is None else dumps(each, option=in_order).decode() for each in _structured(fields)],
    ]


def line_texts(lines: Iterable[BilledLine]) -> list[tuple[Any, ...]]:
    """A heading follows its line's own fields, if it has one."""
    return [
        (
            line.concept,
            line.clause,
            None if line.quantity is None else _text(line.quantity),
            line.unit,
            None if line.rate is None else _text(line.rate),
            _text(line.amount),
            *(line.heading if isinstance(line, HeadedLine) else ()),
        )
        for line in lines
    ]


def line_of(stored: Sequence[Any]) -> BilledLine:
    """From the values of `STORED_LINE_FIELDS`."""
    return headed(stored[:6], Heading._make(stored[6:])) if stored[6] or stored[7] else BilledLine._make(stored[:6])


def content_of(
    columns: Sequence[Any], lines: Sequence[Sequence[str | None]], rules_version: str = UNNAMED_RULES
) -> bytes:
    """Everything but the number, which is taken last."""
    sealed = (columns, lines) if rules_version == UNNAMED_RULES else (columns, lines, rules_version)
    return orjson.dumps(sealed, default=_text)


def seal_of(number: str, content: bytes) -> str:
    return hashlib.sha256(f"{number}\n".encode() + content).hexdigest()
