"""Stored files, named by their SHA-256, so that none can be replaced unnoticed."""

import errno
import hashlib
import logging
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.core.files.base import File
from django.core.files.storage import FileSystemStorage, default_storage
from psycopg.errors import DiskFull

from core.files.grids import Content, opened
from core.values.messages import Message, Refused

logger = logging.getLogger(__name__)

NO_ROOM = Message("The server could not store a file: its store is full or out of reach. Nothing was loaded.")


class StoreFailed(OSError):
    """No fault of the user's, who may try again once an operator has made room."""


def save(name: str, content: Any) -> str:
    """Whole or not at all. Each kind of store fails with errors of its own."""
    try:
        return default_storage.save(name, content)
    except Exception as error:
        logger.exception("The file store failed")
        with suppress(Exception):
            default_storage.delete(name)
        raise StoreFailed(*error.args[:2]) from error


def is_out_of_room(error: BaseException) -> bool:
    """The store's, a temporary file's, or the database's."""
    of_a_disk = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    return isinstance(error, StoreFailed) or of_a_disk or isinstance(error.__cause__, DiskFull)


def digest(content: Content) -> str:
    with opened(content) as stream:
        return _digest(stream)


def keep(content: Content) -> str:
    sha256 = digest(content)
    if not _is_sound(sha256):
        default_storage.delete(_path(sha256))
        with opened(content) as stream:
            save(_path(sha256), File(stream))
    return sha256


def stream_of(sha256: str) -> IO[bytes]:
    if not _is_sound(sha256):
        raise Refused(
            Message("The stored file %(path)s is missing or was altered. Restore it from a backup.", path=_path(sha256))
        )
    return default_storage.open(_path(sha256))


def fetch(sha256: str) -> bytes:
    with stream_of(sha256) as stream:
        return stream.read()


def every_digest() -> Iterator[str]:
    try:
        folders = [each for each in default_storage.listdir("")[0] if len(each) == 2]
    except FileNotFoundError:
        return
    for folder in sorted(folders):
        # Two that store one file at once leave a second copy, under a longer name.
        yield from sorted(each for each in default_storage.listdir(folder)[1] if len(each) == 64)


@contextmanager
def on_disk(name: str) -> Iterator[Path]:
    """The store's own file if it is local, and else a copy."""
    if isinstance(default_storage, FileSystemStorage):
        yield Path(default_storage.path(name))
        return
    with tempfile.NamedTemporaryFile() as copy, default_storage.open(name) as stored:
        shutil.copyfileobj(stored, copy)
        copy.flush()
        yield Path(copy.name)


def _is_sound(sha256: str) -> bool:
    if not default_storage.exists(_path(sha256)):
        return False
    with default_storage.open(_path(sha256)) as stored:
        return _digest(stored) == sha256


def _digest(stream: Any) -> str:
    digest = hashlib.sha256()
    while block := stream.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


def _path(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"
