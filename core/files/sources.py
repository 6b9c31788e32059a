"""Telling a file's format from its first bytes. Its name does not count."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from core.files import delimited, green_button, limits, records, workbooks
from core.files.grids import Content, Grid, head_of, size_of
from core.values.messages import Message, Refused


@dataclass(frozen=True)
class Format:
    """Text that is no table, and that an app or a regime turns into one."""

    # Found in the first lines of such a file.
    mark: re.Pattern[str]
    grid: Callable[[str], Grid]


FORMATS: list[Format] = []


def grids(content: Content, encoding: str = "") -> list[Grid]:
    limits.check_size(size_of(content))
    head = head_of(content)
    if head.startswith(b"PK\x03\x04"):
        return workbooks.packed(content)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return workbooks.binary(content)
    text = head.decode(delimited.marked_encoding(head) or "utf-8", "replace").lstrip()
    if known := next((each for each in FORMATS if each.mark.search(text)), None):
        limits.check_size(size_of(content), limits.LARGEST_STATEMENT)
        return [known.grid(delimited.whole_text(content, encoding))]
    if re.match(r"<(!doctype html|html|table|meta|div)", text, re.IGNORECASE) or "office:spreadsheet" in text:
        raise Refused(Message("it is a web page or an XML workbook. Open it in a spreadsheet, and save it as XLSX."))
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?feed)", text):
        return green_button.grids(content)
    if re.match(r'\[\s*[\[{\]]|\{\s*"', text):
        return [records.grid(content)]
    return delimited.grids(content, encoding)
