"""From a file's bytes to grids of cells, before any column is known."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from core.messages import Message, Refused

# Text from a CSV file or a text cell; a spreadsheet also knows its numbers and dates.
Cell = str | Decimal | date
NumberedRow = tuple[int, Sequence[Cell]]

LARGEST_FILE = 512 * 2**20
DELIMITERS = ",;\t|"
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or a text under one delimiter."""

    rows: Callable[[], Iterator[NumberedRow]]
    sheet: str = ""
    delimiter: str = ""
    ends_mid_line: bool = False


def grids(content: bytes) -> list[Grid]:
    if len(content) > LARGEST_FILE:
        raise _too_large()
    return _sheets(content) if content.startswith(WORKBOOK_MARKS) else _delimited(_decode(content))


def _too_large() -> Refused:
    return Refused(Message("it holds more than %(size)s MB. Split it into smaller files.", size=LARGEST_FILE >> 20))


def _decode(content: bytes) -> str:
    """By byte-order mark, else strict UTF-8, else cp1252. Guessing among code pages corrupts names."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8-sig"] if content.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(content, error)
            continue
        if "\0" not in text and not text.startswith("%PDF"):
            return text
    raise Refused(Message("it is neither a spreadsheet nor text in UTF-8, UTF-16 or Windows-1252. Save it as CSV."))


def _refuse_damaged_utf8(content: bytes, error: UnicodeDecodeError) -> None:
    """Read as cp1252, a file that is UTF-8 but for a stray byte would have all its accents garbled."""
    text = content.decode("utf-8", "replace")
    if error.encoding == "utf-8" and len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= text.count("\ufffd"):
        row = content.count(b"\n", 0, error.start) + 1
        raise Refused(Message("it is UTF-8, but row %(row)s has a character that is not. Type it again.", row=row))


def _delimited(text: str) -> list[Grid]:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    text = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', text.rstrip("\x1a"))

    def grid(delimiter: str) -> Grid:
        def rows() -> Iterator[NumberedRow]:
            reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True, skipinitialspace=True)
            number = 0
            try:
                for number, cells in enumerate(reader, 1):
                    yield number, cells
            except csv.Error:
                raise Refused(
                    Message("row %(row)s has a quotation mark that is misplaced or never closed.", row=number + 1)
                ) from None

        return Grid(rows, delimiter=delimiter, ends_mid_line=not text.endswith(("\n", "\r")))

    return [grid(delimiter) for delimiter in (declared[1] if declared else DELIMITERS)]


def _sheets(content: bytes) -> list[Grid]:
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
                    raise _too_large()
                _refuse_error_cells(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (CalamineError, zipfile.BadZipFile):
        raise Refused(Message("it is not a spreadsheet that can be opened. Save it again as XLSX or CSV.")) from None

    def grid(name: str) -> Grid:
        return Grid(lambda: enumerate(([_cell(value) for value in row] for row in sheets[name]), 1), sheet=name)

    return [grid(name) for name in sheets]


def _refuse_error_cells(archive: zipfile.ZipFile) -> None:
    """The library reads #N/A and its kind as empty cells, and an empty cell can clear a value."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (
            cell := re.search(rb'<(?:\w+:)?c [^>]*\bt="e"[^>]*>', archive.read(name))
        ):
            place = re.search(rb'\br="(\w+)"', cell[0])
            raise Refused(
                Message(
                    "cell %(cell)s holds a spreadsheet error, such as #N/A. Correct it.",
                    cell=place[1].decode() if place else "",
                )
            )


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        # Spreadsheets keep 15 significant digits; what follows them is binary noise.
        return Decimal(f"{value:.15g}")
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else value.isoformat(" ")
    return value if isinstance(value, date) else str(value)
