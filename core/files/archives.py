"""ZIP files: those that are workbooks, and those that hold other files."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.files import limits
from core.files.grids import Content, head_of, opened, size_of
from core.values.messages import Message, Refused

# What systems and open spreadsheets leave in a folder.
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_NO_TABLE = re.compile(r"\.(pdf|docx?|png|jpe?g|gif|xslt?|html?)$|(^|/)(readme|l[eé][ae]me)[^/]*$", re.IGNORECASE)
_DIRECTORY_ENTRY = b"PK\x01\x02"
DAMAGED = Message("it is a ZIP file or workbook that is damaged, or has a password. Save it again as XLSX or CSV.")


@contextmanager
def archive_of(content: Content) -> Iterator[zipfile.ZipFile]:
    """The library unpacks no more of a member than the directory says, so checking the directory is enough."""
    limits.check_size(size_of(content))
    try:
        with opened(content) as stream:
            # Counted first, because opening the archive makes an object of each.
            entries = sum(part.count(_DIRECTORY_ENTRY) for part in iter(lambda: stream.read(limits.MB), b""))
            if entries > limits.MOST_MEMBERS:
                raise Refused(Message("it holds more than %(most)s files.", most=limits.MOST_MEMBERS))
            with zipfile.ZipFile(stream) as archive:
                limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
                if any(
                    member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                    for member in archive.infolist()
                ):
                    raise Refused(DAMAGED)
                yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError):
        raise Refused(DAMAGED) from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}.isdisjoint(archive.namelist())


def is_bundle(content: Content) -> bool:
    if not head_of(content).startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    with archive_of(content) as archive:
        return not is_workbook(archive)


def unpacked_size(content: Content) -> int:
    """With a workbook inside a ZIP file counted at ten times its packed size."""
    if not head_of(content).startswith(b"PK\x03\x04"):
        return size_of(content)
    with archive_of(content) as archive:
        return sum(
            each.file_size * (10 if each.filename.lower().endswith((".xlsx", ".ods")) else 1)
            for each in archive.infolist()
        )


@contextmanager
def unpacked(content: Content) -> Iterator[tuple[list[tuple[str, Path]], list[str]]]:
    """The tables of a ZIP file by name, on disk until the block ends, and the names of its other files."""
    with tempfile.TemporaryDirectory() as folder:
        tables = []
        others = []
        with archive_of(content) as archive:
            for place, member in enumerate(sorted(archive.infolist(), key=lambda each: each.filename)):
                if member.is_dir() or _LITTER.search(member.filename):
                    continue
                if _NO_TABLE.search(member.filename):
                    others.append(member.filename)
                    continue
                limits.check_size(member.file_size)
                tables.append((member.filename, Path(folder, str(place))))
                with archive.open(member) as source, tables[-1][1].open("wb") as target:
                    shutil.copyfileobj(source, target)
        if not tables:
            raise Refused(Message("it is a ZIP file with no table in it."))
        yield tables, others
