"""A file as rows of cells, before any column is known."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO, Self

from core.values.messages import Message

# A large file stays on disk.
Content = bytes | Path
# Text, with no space at its ends. A spreadsheet also knows its numbers and dates.
Cell = str | Decimal | date
NumberedRow = tuple[int, Sequence[Cell]]


class Percentage(Decimal):
    """A number that was written with a per cent sign: 7% is 0.07."""


class Unreadable(str):
    """A cell that is a fault if its column is read."""

    cause: Message

    def __new__(cls, text: str, cause: Message) -> Self:
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or a text under one delimiter."""

    rows: Callable[[], Iterator[NumberedRow]]
    format: str = ""
    sheet: str = ""
    delimiter: str = ""
    encoding: str = ""
    ends_mid_line: bool = False
    counts_from_1904: bool = False
    notes: Sequence[Message] = ()


def opened(content: Content) -> BinaryIO:
    return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def size_of(content: Content) -> int:
    return len(content) if isinstance(content, bytes) else content.stat().st_size


def head_of(content: Content, size: int = 4096) -> bytes:
    with opened(content) as stream:
        return stream.read(size)


def as_text(cell: Cell | bool) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
