"""The sheets of a workbook: XLSX and ODS through calamine, and XLS through xlrd, which shows error cells."""

import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import chain, repeat
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from core.files import archives, limits, surveys
from core.files.grids import Cell, Content, Grid, NumberedRow, Percentage, Unreadable, opened, size_of
from core.values.messages import Message, Refused

NOT_A_WORKBOOK = Message("it is not a spreadsheet that can be opened. Save it again as XLSX or CSV.")
SPREADSHEET_ERROR = Message("it holds a spreadsheet error, such as #N/A. Correct it.")
NO_RESULT = Message("it holds a formula with no result. Open the file in a spreadsheet, and save it again.")
LARGEST_XLS = 128 * limits.MB


def packed(content: Content) -> list[Grid]:
    try:
        with archives.archive_of(content) as archive:
            if not archives.is_workbook(archive):
                raise Refused(Message("it is a ZIP file inside another. Take it out first."))
            survey = surveys.survey(archive)
            kind = "ODS" if "content.xml" in archive.namelist() else "XLSX"
        with opened(content) as stream:
            book = CalamineWorkbook.from_filelike(stream)
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (CalamineError, ValueError, OverflowError):
        raise Refused(NOT_A_WORKBOOK) from None
    if not sheets:
        raise Refused(NOT_A_WORKBOOK)
    return [
        Grid(partial(_rows, each, survey.marks[each.name]), kind, each.name, counts_from_1904=survey.counts_from_1904)
        for each in sheets
    ]


def _rows(sheet: CalamineSheet, marks: Mapping[tuple[int, str], Sequence[int]]) -> Iterator[NumberedRow]:
    marked = defaultdict(list)
    for place, rows in marks.items():
        for row in rows:
            marked[row].append(place)
    # The library leaves out the empty columns at the left, and the last rows if they hold only errors.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    height = sheet.end[0] + 1 if sheet.end else 0
    lacking = repeat((), max(marked, default=-1) + 1 - height)
    for row, values in enumerate(chain(sheet.iter_rows() if height else (), lacking)):
        cells = [*margin, *(_cell(value, row + 1) for value in values)]
        for column, mark in marked.get(row, ()):
            cells += [""] * (column + 1 - len(cells))
            cells[column] = _as_shown(cells[column], mark)
        yield row + 1, cells


def binary(content: Content) -> list[Grid]:
    import xlrd

    limits.check_size(size_of(content), LARGEST_XLS)
    try:
        with opened(content) as stream:
            book = xlrd.open_workbook(
                file_contents=stream.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
    except Exception as error:
        # The library has no one exception for a damaged file.
        raise Refused(NOT_A_WORKBOOK) from error
    codes = (book.format_map.get(each.format_key) for each in book.xf_list)
    styles = {place: surveys.mark_of_format(code.format_str or "") for place, code in enumerate(codes) if code}

    def cell(found: Any, row: int) -> Cell:
        if found.ctype == xlrd.XL_CELL_ERROR:
            return _as_shown("", surveys.ERROR)
        if found.ctype == xlrd.XL_CELL_DATE and 0 <= found.value < 2_958_466 - 1462 * book.datemode:
            is_time = found.value <= 1
            return _cell(
                timedelta(found.value) if is_time else xlrd.xldate_as_datetime(found.value, book.datemode), row
            )
        value = bool(found.value) if found.ctype == xlrd.XL_CELL_BOOLEAN else found.value
        return _as_shown(_cell(value, row), styles.get(found.xf_index, ""))

    def rows(sheet: Any) -> Iterator[NumberedRow]:
        for number, found in enumerate(sheet.get_rows(), 1):
            yield number, [cell(each, number) for each in found]

    if not book.nsheets:
        raise Refused(NOT_A_WORKBOOK)
    return [Grid(partial(rows, each), "XLS", each.name, counts_from_1904=bool(book.datemode)) for each in book.sheets()]


def _cell(value: Any, row: int) -> Cell:
    if isinstance(value, str):
        if len(value) > limits.LONGEST_CELL:
            raise limits.cell_too_long(row)
        return value.replace("\0", "\ufffd").strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        # Spreadsheets keep 15 significant digits; what follows them is binary noise.
        return Decimal(f"{value:.15g}")
    if isinstance(value, datetime):
        moment = (value + timedelta(seconds=0.5) if value.year < date.max.year else value).replace(microsecond=0)
        return moment.date() if moment.time() == time() else moment.isoformat(" ")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    assert isinstance(value, date)
    return value


def _as_shown(cell: Cell, mark: str) -> Cell:
    if mark in (surveys.ERROR, surveys.FORMULA):
        return Unreadable("#", SPREADSHEET_ERROR if mark == surveys.ERROR else NO_RESULT)
    if not mark or not isinstance(cell, Decimal) or not cell.is_finite():
        return cell
    if mark == surveys.PERCENT:
        return Percentage(cell)
    return f"{cell:f}".zfill(len(mark)) if 0 <= cell == int(cell) < 10**15 else cell
