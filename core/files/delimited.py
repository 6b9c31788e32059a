"""Text files: their encoding, and their rows under each delimiter that they may have."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TextIO

from core.files import limits
from core.files.faults import Doubt
from core.files.grids import Content, Grid, NumberedRow, head_of, opened
from core.values.messages import Message, Refused

DELIMITERS = ",;\t|"
ENCODINGS = {"utf-8": "UTF-8", "cp1252": "Windows-1252", "cp850": "MS-DOS (850)", "mac-roman": "Macintosh"}
NOT_TEXT = Message("it is neither a spreadsheet nor text in UTF-8, UTF-16 or Windows-1252. Save it as CSV.")

_UNDECODED = re.compile("[\udc80-\udcff]")
# What the accents of MS-DOS and the Macintosh, and other alphabets, look like when read as Windows-1252.
_GARBLED = re.compile(r"[A-Za-z][¤¥¢£‚‡ƒ†ˆ‰‹ŒŽ˜žŸ„œ¡][A-Za-z]|[a-z][–—][a-z]|[a-z][‚¢¤Ž‡](?![0-9])|[À-ÿ]{4}")
_SPACE_AFTER_QUOTE = re.compile(r'(?<=[^",;\t|])" +(?=[,;\t|\r\n]|$)')

csv.field_size_limit(limits.LONGEST_CELL)


@dataclass
class _Text:
    """What one pass over a file finds under one encoding."""

    encoding: str
    accents: int = 0
    undecoded: int = 0
    undecoded_row: int = 0
    garbled: tuple[int, str] | None = None
    has_quotes: bool = False
    ends_mid_line: bool = False


def marked_encoding(head: bytes) -> str:
    if head.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high in (("utf-16-le", head[1:64:2]), ("utf-16-be", head[:64:2])):
        if len(high) > 1 and not any(high):
            return encoding
    return ""


def grids(content: Content, encoding: str = "") -> list[Grid]:
    head = head_of(content)
    if head.startswith(b"%PDF"):
        raise Refused(NOT_TEXT)
    text = _decide(content, marked_encoding(head) or encoding)
    declared = re.match(r'"?sep=([^"\r\n])', head.decode(text.encoding, "replace"), re.IGNORECASE)
    name = ENCODINGS.get(text.encoding) or text.encoding.upper().removesuffix("-SIG")
    return [
        Grid(partial(_rows, content, text, each), "CSV", "", each, name, text.ends_mid_line)
        for each in (declared[1] if declared else DELIMITERS)
    ]


def whole_text(content: Content, encoding: str = "") -> str:
    """For a format that is read at once, and may be one long line."""
    with opened(content) as stream:
        raw = stream.read()
    try:
        return raw.decode(marked_encoding(raw[:64]) or encoding or "utf-8")
    except UnicodeError:
        return raw.decode("cp1252", "replace")


def _decide(content: Content, known: str) -> _Text:
    """As marked or stated, else strict UTF-8, else Windows-1252. Guessing among code pages corrupts names."""
    text = _survey(content, known or "utf-8")
    # A file that is UTF-8 but for a stray byte would have all its accents garbled by Windows-1252.
    if not known and text.undecoded > text.accents:
        text = _survey(content, "cp1252")
        if text.garbled or text.undecoded:
            row, word = text.garbled or (text.undecoded_row, "\ufffd")
            cause = Message(
                "row %(row)s reads «%(text)s» in Windows-1252. Save it as CSV UTF-8, or state its encoding in the "
                "preview or with --encoding.",
                row=row,
                text=word,
            )
            raise Doubt(cause, asks="encoding")
    if text.undecoded:
        raise Refused(
            Message(
                "it is %(encoding)s, but row %(row)s has a character that is not. Type it again.",
                encoding=text.encoding.upper().removesuffix("-SIG"),
                row=text.undecoded_row,
            )
        )
    return text


def _survey(content: Content, encoding: str) -> _Text:
    found = _Text(encoding)
    row = 1
    try:
        with _stream(content, encoding) as stream:
            while part := stream.read(limits.LONGEST_ROW):
                breaks = max(part.count("\n"), part.count("\r"))
                if "\0" in part:
                    raise Refused(NOT_TEXT)
                if not breaks and len(part) == limits.LONGEST_ROW:
                    raise limits.row_too_long(row)
                if not part.isascii():
                    _survey_accents(part, row, found)
                found.has_quotes = found.has_quotes or '"' in part
                found.ends_mid_line = not part.endswith(("\n", "\r", "\x1a"))
                if (row := row + breaks) > limits.MOST_ROWS + limits.MOST_TITLE_ROWS + limits.MOST_FOOTER_ROWS:
                    raise limits.too_many_rows(limits.MOST_ROWS)
    except UnicodeError:
        raise Refused(NOT_TEXT) from None
    return found


def _survey_accents(part: str, row: int, found: _Text) -> None:
    undecoded = len(_UNDECODED.findall(part))
    found.accents += len(part) - len(part.encode("ascii", "ignore")) - undecoded
    if not found.undecoded and (first := _UNDECODED.search(part)):
        found.undecoded_row = row + part.count("\n", 0, first.start())
    found.undecoded += undecoded
    if found.encoding == "cp1252" and not found.garbled and (odd := _GARBLED.search(part)):
        around = _UNDECODED.sub("\ufffd", part[max(odd.start() - 6, 0) : odd.end() + 6])
        found.garbled = row + part.count("\n", 0, odd.start()), " ".join(around.split())


def _stream(content: Content, encoding: str) -> TextIO:
    return io.TextIOWrapper(opened(content), encoding, "surrogateescape", newline="")


def _rows(content: Content, text: _Text, delimiter: str) -> Iterator[NumberedRow]:
    number = length = 0

    def quoted(stream: TextIO) -> Iterator[str]:
        """A row with quotes may run over many lines."""
        nonlocal length
        for line in stream:
            if (length := length + len(line)) > limits.LONGEST_ROW:
                raise limits.row_too_long(number + 1)
            yield _SPACE_AFTER_QUOTE.sub('"', line) if '" ' in line else line

    with _stream(content, text.encoding) as stream:
        lines = quoted(stream) if text.has_quotes else stream
        try:
            reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
            for number, cells in enumerate(reader, 1):
                length = 0
                if len(cells) > limits.MOST_COLUMNS:
                    raise limits.row_too_long(number)
                if cells != ["\x1a"]:
                    yield number, list(map(str.strip, cells))
        except csv.Error as error:
            if "field limit" in str(error):
                raise limits.cell_too_long(number + 1) from None
            raise Refused(
                Message("row %(row)s has a quotation mark that is misplaced or never closed.", row=number + 1)
            ) from None
