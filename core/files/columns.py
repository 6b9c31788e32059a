"""The columns of an import kind, and the types of their cells."""

import contextlib
import functools
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from core.files.dates import parse_day, parse_month
from core.files.grids import Cell, Percentage, as_text
from core.files.numbers import NO_PERCENTAGE, number_of
from core.files.units import Unit, unit_named
from core.values.messages import Message, Refused, listing
from core.values.money import rounded
from core.values.terms import TERM
from core.values.text import squash

_PLAIN = re.compile(r"[A-Za-z0-9_-]+")
# How spreadsheets and our own exports keep text from being taken for a number or a formula.
_GUARDED = re.compile(r"""="([^"]*)"|'([-=+@].*|[0-9]+)""")
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?(N/[AD]|[A-Z/0]{3,12}[!?])|#{3,}")


class CellType(ABC):
    @abstractmethod
    def parse(self, cell: Cell, mark: str | None) -> Any:
        """The value of a cell that is not blank. Raises `Refused` with the cause."""


@dataclass(frozen=True)
class Text(CellType):
    longest: int = 200

    def parse(self, cell: Cell, mark: str | None) -> str:
        if isinstance(cell, str) and len(cell) <= self.longest and _PLAIN.fullmatch(cell):
            return cell
        text = " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", as_text(cell))).split())
        if guarded := _GUARDED.fullmatch(text):
            text = guarded[1] or guarded[2] or text
        if len(text) > self.longest:
            raise Refused(Message("it is longer than %(longest)s characters.", longest=self.longest))
        if re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]|Ã[¡©\xad³º±¼‘‰“š]", text):
            raise Refused(Message("it holds a damaged or control character. Type it again."))
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise Refused(Message("it holds a spreadsheet error, such as #N/A. Correct it."))
        # A spreadsheet keeps only 15 digits of a number.
        if re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]{2}", text) or (
            isinstance(cell, Decimal) and cell.adjusted() >= 15
        ):
            raise Refused(Message("«%(text)s» was reshaped by a spreadsheet. Write all its digits.", text=text))
        return text


def lost_zeros(code: str) -> Message | str:
    """A hint about a code that names nothing."""
    return Message("A spreadsheet may have dropped its leading zeros.") if re.fullmatch("[1-9][0-9]*", code) else ""


class Prose(Text):
    """Words. Bare digits here are most often the decimals of the number before, split off at its comma."""

    def parse(self, cell: Cell, mark: str | None) -> str:
        if isinstance(cell, str) and cell.isdecimal():
            raise Refused(
                Message(
                    "«%(text)s» may be the decimals of the column before. Use a decimal point, or add a word here.",
                    text=cell,
                )
            )
        return super().parse(cell, mark)


@dataclass(frozen=True)
class Paragraphs(Text):
    """Text that keeps its line breaks."""

    longest: int = 4000

    def parse(self, cell: Cell, mark: str | None) -> str:
        super().parse(cell, mark)
        return "\n".join(Text.parse(self, line, mark) for line in as_text(cell).strip().splitlines())


def _may_be_thousands(cell: Cell, mark: str | None) -> bool:
    """Three digits after the file's decimal mark, where that many decimals make no sense."""
    pattern = rf"(?<![0-9.,])[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}(?![0-9.,])"
    return bool(mark and isinstance(cell, str) and mark in cell and re.search(pattern, cell))


@dataclass(frozen=True)
class Number(CellType):
    least: Decimal | int | None = None
    most: Decimal | int | None = None
    above: Decimal | int | None = None
    whole: bool = False
    takes_percent: ClassVar[bool] = True

    def is_absent(self, cell: Cell) -> bool:
        """Whether the cell is a publisher's way to say that there is no value."""
        return False

    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        value = number_of(cell, mark)
        if isinstance(value, Percentage) and (self.whole or not self.takes_percent):
            raise Refused(NO_PERCENTAGE)
        if self.whole and _may_be_thousands(cell, mark):
            raise Refused(Message("«%(text)s» may be in thousands. Write it in digits alone.", text=str(cell)))
        return self.check(value)

    def check(self, value: Decimal) -> Decimal | int:
        if self.whole and value != int(value):
            raise Refused(Message("%(value)s is not a whole number.", value=value))
        if self.least is not None and value < self.least:
            raise Refused(Message("%(value)s is less than the minimum, %(limit)s.", value=value, limit=self.least))
        if self.most is not None and value > self.most:
            raise Refused(Message("%(value)s is more than the maximum, %(limit)s.", value=value, limit=self.most))
        if self.above is not None and value <= self.above:
            raise Refused(Message("%(value)s must be more than %(limit)s.", value=value, limit=self.above))
        return int(value) if self.whole else value


@dataclass(frozen=True)
class Amount(Number):
    """Money, in whole cents."""

    least: Decimal | int | None = -(10**13)
    most: Decimal | int | None = 10**13
    takes_percent = False

    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        if _may_be_thousands(cell, mark):
            raise Refused(Message("«%(text)s» may be in thousands. Write it with two decimals.", text=str(cell)))
        return super().parse(cell, mark)

    def check(self, value: Decimal) -> Decimal:
        if super().check(value) != rounded(value):
            raise Refused(Message("%(value)s has fractions of a cent.", value=value))
        return rounded(value)


@dataclass(frozen=True)
class Temporal(CellType):
    """A day, a month or a time stamp. It is given text with the day before the month, whatever the file's order."""

    # Its files have a row for each day, so dates that skip months are suspect.
    is_daily: bool = False
    # Its dates are often firsts of the month, so several in January that would be so month first are suspect.
    is_monthly: bool = False
    has_time: bool = False


@dataclass(frozen=True)
class Day(Temporal):
    # Other systems write 31 December 9999 for "no end".
    may_be_open: bool = False

    def parse(self, cell: Cell, mark: str | None) -> date | None:
        text = as_text(cell)
        return None if self.may_be_open and re.search(r"\b9999(\b|1231)", text) else parse_day(text)


@dataclass(frozen=True)
class Month(Temporal):
    is_monthly: bool = True

    def parse(self, cell: Cell, mark: str | None) -> date:
        return parse_month(as_text(cell))


@dataclass(frozen=True)
class Choice(CellType):
    """One of `values`, in any case. `labels` name them on pages; `spellings` are other ways that files write them."""

    values: tuple[str, ...]
    labels: Mapping[str, Message] = field(default_factory=dict)
    spellings: Mapping[str, str] = field(default_factory=dict)
    # A form shows a regulation's symbol, which has capitals, beside its label.
    shows_values: bool = False

    def parse(self, cell: Cell, mark: str | None) -> Any:
        text = as_text(cell)
        if text in self.values:
            return text
        known = {squash(value): value for value in self.values} | dict(self.spellings)
        if squash(text) not in known:
            raise Refused(Message("«%(text)s» is not one of: %(values)s.", text=text, values=self._listed()))
        return known[squash(text)]

    def _listed(self) -> Message | str:
        """A file may write a label for its value, so Spanish is not told the English names."""
        codes = ", ".join(self.values)
        if not all(each.islower() and each in self.labels for each in self.values):
            return codes
        return Message(TERM, code=codes, label=listing([self.labels[each] for each in self.values]))


class YesNo(Choice):
    def __init__(self) -> None:
        spellings = dict.fromkeys(("si", "s", "y", "x", "true", "verdadero", "1"), "yes") | dict.fromkeys(
            ("n", "false", "falso", "0"), "no"
        )
        super().__init__(("no", "yes"), {"yes": Message("Yes"), "no": Message("No")}, spellings)

    def parse(self, cell: Cell, mark: str | None) -> bool:
        return bool(super().parse(cell, mark) == "yes")


def parse_exactly(kind: CellType, text: str) -> Any:
    """For what a program sends: a number, day or month has one spelling, and nothing is guessed."""
    if isinstance(kind, Number) and not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        raise Refused(Message("«%(text)s» is not a plain decimal number. Write one like 1500.25.", text=text))
    if isinstance(kind, Month) and not re.fullmatch(r"[0-9]{4}-[0-9]{2}", text):
        raise Refused(Message("«%(text)s» is not a month. Write YYYY-MM.", text=text))
    if not isinstance(kind, Day):
        try:
            return kind.parse(text, ".")
        except Refused:
            if not isinstance(kind, Choice):
                raise
            # A program sends no labels.
            raise Refused(
                Message("«%(text)s» is not one of: %(values)s.", text=text, values=", ".join(kind.values))
            ) from None
    with contextlib.suppress(Refused):
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return kind.parse(text, ".")
    raise Refused(Message("«%(text)s» is not a date. Write YYYY-MM-DD.", text=text))


@dataclass(frozen=True)
class Column:
    name: str
    label: Message
    type: CellType
    _: KW_ONLY
    required: bool = True
    # Other headers for it, separated by `|`. Case, accents, punctuation and word order do not count.
    headers: str = ""
    help: Message | None = None
    # Whether the form for typing one row shows it.
    typed: bool = True
    # False where its name, being ours, would claim files that are not a third party's.
    is_named: bool = True
    # Another column gives each row's unit, so its kind does the converting.
    has_own_unit: bool = False
    # The name of its unit, where its own name does not end in it.
    measured_in: str = ""
    # The header must have it, but a row need not.
    may_be_blank: bool = False
    # Of several headings for it, the one that comes first in `headers` is read, where otherwise the user is asked.
    takes_the_best: bool = False
    # Its label in each language, and from its choices' labels to their values. See `core.imports.vocabulary`.
    labels: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)

    @functools.cached_property
    def unit(self) -> Unit | None:
        return unit_named(self.measured_in or self.name.rpartition("_")[2])

    @property
    def spellings(self) -> list[str]:
        return [header for header in (self.name if self.is_named else "", *self.headers.split("|")) if header]
