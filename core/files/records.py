"""JSON that is a list of flat records. Row 1 is their names, and the first record is row 2."""

import json
from decimal import Decimal
from typing import Any

from core.files import limits
from core.files.grids import Cell, Content, Grid, Unreadable, as_text, opened, size_of
from core.values.messages import Message, Refused


def grid(content: Content) -> Grid:
    limits.check_size(size_of(content), limits.LARGEST_JSON)
    try:
        with opened(content) as stream:
            records = json.load(stream, parse_float=Decimal, parse_int=Decimal, parse_constant=str)
    except json.JSONDecodeError as error:
        raise Refused(Message("it is not valid JSON, at line %(line)s.", line=error.lineno)) from None
    except (RecursionError, UnicodeError, ArithmeticError):
        records = None
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise Refused(Message("it is JSON, but not a list of records. Save it as CSV."))
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) > limits.MOST_COLUMNS:
        raise limits.row_too_long(1)

    def cells(number: int) -> list[Cell]:
        values = names if number == 1 else map(records[number - 2].get, names)
        return [_cell(value, number) for value in values]

    return Grid(lambda: ((number, cells(number)) for number in range(1, len(records) + 2)), "JSON")


def _cell(value: Any, row: int) -> Cell:
    if isinstance(value, list | dict) or (isinstance(value, Decimal) and abs(value.adjusted()) > limits.LONGEST_CELL):
        return Unreadable("…", Message("it holds more than a single plain value."))
    if isinstance(value, Decimal):
        return value
    if len(text := "" if value is None else as_text(value)) > limits.LONGEST_CELL:
        raise limits.cell_too_long(row)
    return text.encode(errors="replace").decode().replace("\0", "\ufffd").strip()
