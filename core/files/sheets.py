"""Writing tables as CSV, JSON and XLSX."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from core.files.grids import as_text
from core.values.messages import Message, Refused

MOST_SHEET_ROWS = 1_048_575
_LIKE_A_FORMULA = re.compile(r"\s*(?!-[0-9]+(\.[0-9]+)?\Z)[-=+@]")
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    # By column, the number format of the cells that someone will fill in.
    formats: Sequence[str] = ()


def write_sheet(sheet: Sheet, out: IO[bytes], *, file_format: str, excel_mark: str = "") -> None:
    """`excel_mark` is for a CSV to open in an Excel with that decimal mark: one with a comma splits at semicolons."""
    if file_format == "xlsx":
        out.write(workbook([sheet]))
        return
    text = io.TextIOWrapper(out, "utf-8-sig" if excel_mark and file_format == "csv" else "utf-8", newline="")
    try:
        if file_format == "csv":
            writer = csv.writer(text, delimiter=";" if excel_mark == "," else ",", lineterminator="\n")
            writer.writerows([_csv_cell(cell, excel_mark) for cell in row] for row in chain([sheet.header], sheet.rows))
        else:
            text.write("[")
            for index, row in enumerate(sheet.rows):
                record = json.dumps(dict(zip(sheet.header, row, strict=True)), ensure_ascii=False, default=_plain)
                text.write(f"{',' if index else ''}\n{record}")
            text.write("\n]\n")
    finally:
        text.detach()


def sheet_bytes(sheet: Sheet, *, file_format: str, excel_mark: str = "") -> bytes:
    out = io.BytesIO()
    write_sheet(sheet, out, file_format=file_format, excel_mark=excel_mark)
    return out.getvalue()


def _plain(cell: Any) -> str:
    return "" if cell is None else as_text(cell)


def _csv_cell(cell: Any, mark: str) -> str:
    if isinstance(cell, str):
        # A lone carriage return is not quoted, and would start a row.
        text = re.sub("\r\n?", "\n", cell)
        return f"'{text}" if _LIKE_A_FORMULA.match(text) else text
    return _plain(cell).replace(".", mark) if mark and isinstance(cell, Decimal) else _plain(cell)


def workbook(sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E2F1EF", "text_wrap": True, "valign": "top"})
        day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        decimals = [book.add_format({"num_format": f"#,##0.{'0' * places}".rstrip(".")}) for places in range(13)]
        for sheet in sheets:
            page = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", sheet.name)[:31])
            page.freeze_panes(1, 0)
            widths = [min(len(name), 24) for name in sheet.header]
            formats = [book.add_format({"num_format": code}) if code else None for code in sheet.formats]
            for column, name in enumerate(sheet.header):
                page.write_string(0, column, name, heading)
            for number, row in enumerate(sheet.rows, 1):
                if number > MOST_SHEET_ROWS:
                    raise Refused(Message("The table has more rows than a spreadsheet holds. Export it as CSV."))
                widths += [0] * (len(row) - len(widths))
                for column, cell in enumerate(row):
                    widths[column] = max(widths[column], len(_plain(cell)))
                    if isinstance(cell, Decimal) and cell.is_finite():
                        page.write_number(number, column, cell, decimals[min(max(-int(cell.as_tuple()[2]), 0), 12)])
                    elif isinstance(cell, int) and not isinstance(cell, bool):
                        page.write_number(number, column, cell)
                    elif isinstance(cell, date) and not isinstance(cell, datetime):
                        page.write_datetime(number, column, cell, day)
                    elif cell not in (None, ""):
                        page.write_string(number, column, _plain(cell))
            for column, width in enumerate(widths):
                page.set_column(column, column, min(width + 4, 70), formats[column] if formats else None)
    return out.getvalue()
