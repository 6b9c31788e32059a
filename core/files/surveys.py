"""A pass over an XLSX or ODS file before calamine opens it.

The library holds a sheet whole and ends the process if it cannot, so the limits are checked here. It also reads an
error as an empty cell and drops number formats, so the cells for which that matters are marked here.
"""

import re
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial

from core.files import limits
from core.files.markup import Walker, attribute
from core.values.messages import Message, Refused

# A cell's mark is one of these, or the zeros of a format that pads a number to that many digits.
ERROR = "error"
FORMULA = "formula"
PERCENT = "%"
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def mark_of_format(code: str) -> str:
    if re.fullmatch("0{2,40}", code):
        return code
    return PERCENT if "%" in re.sub(r'"[^"]*"|\\.', "", code) else ""


@dataclass
class Survey:
    # By sheet, then by column and mark: the rows. All count from zero.
    marks: dict[str, dict[tuple[int, str], "array[int]"]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(partial(array, "I")))
    )
    counts_from_1904: bool = False
    sheet: str = ""
    _earlier_cells: int = 0
    _height: int = 0
    _width: int = 0
    _characters: int = 0

    def begin(self, sheet: str) -> None:
        self._earlier_cells += self._height * self._width
        self.sheet = sheet
        self._height = 0
        self._width = 0

    def count(self, row: int, column: int, characters: int = 0) -> None:
        """A cell that holds something."""
        if characters:
            self._characters += characters
            limits.check_unpacked(2 * self._characters)
        if row >= self._height or column >= self._width:
            self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
            if self._earlier_cells + self._height * self._width > limits.MOST_SHEET_CELLS:
                raise Refused(
                    Message(
                        "sheet «%(sheet)s» reaches row %(row)s and column %(column)s, which makes more than %(most)s "
                        "cells. Delete any stray cell, or save the table as CSV.",
                        sheet=self.sheet,
                        row=self._height,
                        column=self._width,
                        most=limits.MOST_SHEET_CELLS,
                    )
                )
            if row >= limits.MOST_ROWS:
                raise limits.too_many_rows(limits.MOST_ROWS)


def survey(archive: zipfile.ZipFile) -> Survey:
    found = Survey()

    def walk(walker: Walker, part: str) -> None:
        if part in archive.namelist():
            with archive.open(part) as stream:
                walker.walk(stream)

    if "content.xml" in archive.namelist():
        walk(_OpenSheets(found), "content.xml")
        return found
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError("no workbook")
    book = _Book(found)
    for part in ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml", "sharedStrings.xml"):
        walk(book, f"xl/{part}")
    for name, relation in book.sheets.items():
        found.begin(name)
        walk(_Sheet(found, book), "xl/" + book.targets.get(relation, "").removeprefix("/").removeprefix("xl/"))
    return found


class _Book(Walker):
    """The parts of an XLSX file that its sheets refer to."""

    def __init__(self, found: Survey) -> None:
        self.found = found
        self.formats = dict(BUILT_IN_FORMATS)
        self.in_styles = False
        self.length = 0
        self.sheets: dict[str, str] = {}
        self.targets: dict[str, str] = {}
        self.styles: list[str] = []
        self.lengths = array("I")

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if name == "sheet":
            self.sheets[attributes["name"]] = attribute(attributes, "id")
        elif name == "Relationship":
            self.targets[attributes["Id"]] = attributes["Target"]
        elif name == "workbookPr" and attributes.get("date1904") in ("1", "true"):
            self.found.counts_from_1904 = True
        elif name == "numFmt":
            self.formats.setdefault(attributes["numFmtId"], attributes.get("formatCode", ""))
        elif name == "cellXfs":
            self.in_styles = True
        elif name == "xf" and self.in_styles:
            self.styles.append(mark_of_format(self.formats.get(attributes.get("numFmtId", ""), "")))
        elif name == "sst" and int(attributes.get("uniqueCount", 0)) > limits.MOST_SHEET_CELLS:
            raise ValueError("too many strings")

    def end(self, name: str, text: str) -> None:
        if name == "t":
            self.length += len(text)
        elif name == "si":
            self.lengths.append(self.length)
            self.found.count(0, 0, self.length + 16)
            self.length = 0
        elif name == "cellXfs":
            self.in_styles = False


@lru_cache(maxsize=limits.MOST_COLUMNS)
def _column_of(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


class _Sheet(Walker):
    def __init__(self, found: Survey, book: _Book) -> None:
        self.found = found
        self.book = book
        self.row = -1
        self.column = -1
        self.cell: Mapping[str, str] = {}
        self.awaits_result = False

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if name == "c":
            self.cell = attributes
            self.column = self.column + 1
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row = int(place[len(letters) :]) - 1
                self.column = _column_of(letters[:4])
        elif name == "row":
            self.row = int(attributes.get("r", self.row + 2)) - 1
            self.column = -1

    def end(self, name: str, text: str) -> None:
        if name == "v" and text:
            kind = self.cell.get("t", "n")
            self.awaits_result = False
            self.found.count(self.row, self.column, self.book.lengths[int(text)] if kind == "s" else 0)
            if kind == "e":
                self._mark(ERROR)
            elif kind == "n" and self.book.styles and (mark := self.book.styles[int(self.cell.get("s", 0))]):
                self._mark(mark)
        elif name in ("t", "f"):
            self.found.count(self.row, self.column, len(text))
            self.awaits_result = name == "f" and self.cell.get("t") != "str"
        elif name == "c" and self.awaits_result:
            self.awaits_result = False
            self._mark(FORMULA)

    def _mark(self, mark: str) -> None:
        self.found.marks[self.found.sheet][self.column, mark].append(self.row)


class _OpenSheets(Walker):
    """In ODS, a row or a cell may stand for many alike."""

    def __init__(self, found: Survey) -> None:
        self.found = found
        self.row = 0
        self.rows = 1
        self.column = 0
        self.shown = ""
        self.spaces = 0
        self.cell: Mapping[str, str] = {}

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if name in ("table-cell", "covered-table-cell"):
            self.cell = attributes
            self.shown = ""
            self.spaces = 0
        elif name == "table-row":
            self.rows = int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name == "table":
            self.found.begin(attribute(attributes, "name"))
            self.row = 0
        elif name == "s":
            self.spaces += int(attribute(attributes, "c", "1"))
        elif name == "null-date":
            self.found.counts_from_1904 = attribute(attributes, "date-value").startswith("1904")

    def end(self, name: str, text: str) -> None:
        if name == "p":
            self.shown = text
        elif name == "table-row":
            self.row += self.rows
        elif name in ("table-cell", "covered-table-cell"):
            columns = range(self.column, self.column + int(self.cell.get("table:number-columns-repeated", 1)))
            if columns.stop > 4 * limits.MOST_COLUMNS:
                raise limits.row_too_long(self.row + 1)
            self.column = columns.stop
            if "office:value-type" in self.cell or "table:formula" in self.cell:
                length = (len(self.shown) + self.spaces) * self.rows * len(columns)
                self.found.count(self.row + self.rows - 1, columns.stop - 1, length)
                for column in columns if (mark := self._mark()) else ():
                    self.found.marks[self.found.sheet][column, mark].extend(range(self.row, self.row + self.rows))

    def _mark(self) -> str:
        kind = self.cell.get("office:value-type")
        is_worked = "table:formula" in self.cell
        if self.cell.get("calcext:value-type") == "error" or (is_worked and re.match("#[A-Z¡¿]|Err:", self.shown)):
            return ERROR
        if kind == "float" and re.fullmatch("0[0-9]{1,39}", self.shown):
            return "0" * len(self.shown)
        return PERCENT if kind == "percentage" else ""
