"""How large a file may be. Each limit is checked while the file streams past, before its rows are held in memory."""

from core.values.messages import Message, Refused

MB = 2**20
LARGEST_FILE = 1024 * MB
LARGEST_UNPACKED = 2048 * MB
LARGEST_JSON = 16 * MB
# A bank's own format is parsed whole.
LARGEST_STATEMENT = 64 * MB
MOST_ROWS = 10_000_000
MOST_COLUMNS = 16_384
# A sheet is held whole, with the empty cells above and to the left of its last.
MOST_SHEET_CELLS = 25_000_000
LONGEST_CELL = 32_767
LONGEST_ROW = MB
MOST_MEMBERS = 5_000
DEEPEST_XML = 64
MOST_XML_READINGS = 2_000_000
MOST_TITLE_ROWS = MOST_FOOTER_ROWS = 40
MOST_FAULTS = 100_000


def check_size(size: int, largest: int = LARGEST_FILE) -> None:
    if size > largest:
        raise Refused(Message("it holds more than %(size)s MB. Split it into smaller files.", size=largest // MB))


def check_unpacked(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise Refused(
            Message("it unpacks to more than %(size)s MB. Split it into smaller files.", size=LARGEST_UNPACKED // MB)
        )


def too_many_rows(most: int) -> Refused:
    return Refused(Message("it has more than %(most)s rows. Split it into smaller files.", most=most))


def cell_too_long(row: int) -> Refused:
    return Refused(
        Message(
            "row %(row)s has a cell of more than %(most)s characters, or a quotation mark that is never closed.",
            row=row,
            most=LONGEST_CELL,
        )
    )


def row_too_long(row: int) -> Refused:
    return Refused(
        Message("row %(row)s has more than %(most)s columns, or holds more than 1 MB.", row=row, most=MOST_COLUMNS)
    )
