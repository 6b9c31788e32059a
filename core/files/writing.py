"""Writing tables as CSV, JSON and XLSX."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from core.files.columns import as_text
from core.messages import Message, Refused

MOST_SHEET_ROWS = 1_048_575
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


def write_sheet(sheet: Sheet, out: IO[bytes], *, file_format: str, for_people: bool = False) -> None:
    """`for_people` makes a CSV safe to open in a spreadsheet: a byte-order mark, and no text taken for a formula."""
    if file_format == "xlsx":
        out.write(workbook([sheet]))
        return
    text = io.TextIOWrapper(out, "utf-8-sig" if for_people and file_format == "csv" else "utf-8", newline="")
    try:
        if file_format == "csv":
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(sheet.header)
            writer.writerows([_csv_cell(cell, for_people) for cell in row] for row in sheet.rows)
        else:
            text.write("[")
            for index, row in enumerate(sheet.rows):
                record = json.dumps(dict(zip(sheet.header, row, strict=True)), ensure_ascii=False, default=_plain)
                text.write(f"{',' if index else ''}\n{record}")
            text.write("\n]\n")
    finally:
        text.detach()


def sheet_bytes(sheet: Sheet, *, file_format: str, for_people: bool = False) -> bytes:
    out = io.BytesIO()
    write_sheet(sheet, out, file_format=file_format, for_people=for_people)
    return out.getvalue()


def _plain(cell: Any) -> str:
    return "" if cell is None else as_text(cell)


def _csv_cell(cell: Any, for_people: bool) -> str:
    return f"'{cell}" if for_people and isinstance(cell, str) and re.match(r"[-=+@\t\r]", cell) else _plain(cell)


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
            for column, name in enumerate(sheet.header):
                page.write_string(0, column, name, heading)
            for number, row in enumerate(sheet.rows, 1):
                if number > MOST_SHEET_ROWS:
                    raise Refused(Message("The table has more rows than a spreadsheet holds. Export it as CSV."))
                for column, cell in enumerate(row):
                    widths[column] = max(widths[column], len(_plain(cell)))
                    if isinstance(cell, Decimal):
                        page.write_number(number, column, cell, decimals[min(max(-int(cell.as_tuple()[2]), 0), 12)])
                    elif isinstance(cell, int) and not isinstance(cell, bool):
                        page.write_number(number, column, cell)
                    elif isinstance(cell, date) and not isinstance(cell, datetime):
                        page.write_datetime(number, column, cell, day)
                    elif cell not in (None, ""):
                        page.write_string(number, column, _plain(cell))
            for column, width in enumerate(widths):
                page.set_column(column, column, min(width + 4, 70))
    return out.getvalue()
