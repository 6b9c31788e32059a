"""A bank's own format as a table, with the `payments` kind's own columns. Row 2 is the first entry."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from decimal import Decimal

from core.files.grids import Cell, Grid
from core.values.messages import Message

LONGEST_TEXT = 500


@dataclass(frozen=True, kw_only=True)
class BankEntry:
    date: Cell
    # Negative for money out.
    amount: Cell
    currency: str = ""
    status: str = ""
    reference: str = ""
    sequence: str = ""
    contract: str = ""
    description: str = ""
    payer: str = ""
    method: str = ""
    bank: str = ""


def one_line(*texts: str | None, longest: int = LONGEST_TEXT) -> str:
    words = " ".join(dict.fromkeys(text for text in texts if text)).replace("\ufffd", "?").split()
    return "".join(letter for letter in " ".join(words) if letter.isprintable())[:longest]


def statement_grid(format_name: str, entries: Sequence[BankEntry], notes: Sequence[Message] = ()) -> Grid:
    rows = [[each.name for each in fields(BankEntry)], *map(astuple, entries)]
    return Grid(lambda: enumerate(map(list, rows), 1), format_name, notes=notes)


def unbalanced(account: str, opening: Decimal, moved: Decimal, closing: Decimal) -> list[Message]:
    if opening + moved == closing:
        return []
    return [
        Message(
            "The statement of %(account)s opens at %(opening)s and moves by %(moved)s, but closes at %(closing)s. "
            "Some of its entries may be missing.",
            account=account,
            opening=opening,
            moved=moved,
            closing=closing,
        )
    ]
