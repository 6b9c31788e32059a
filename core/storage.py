"""Stored files, named by their SHA-256, so that none can be replaced unnoticed."""

import hashlib
from typing import IO, Any

from django.core.files.base import File
from django.core.files.storage import default_storage

from core.files.grids import Content, opened
from core.messages import Message, Refused


def digest(content: Content) -> str:
    with opened(content) as stream:
        return _digest(stream)


def keep(content: Content) -> str:
    sha256 = digest(content)
    if not _is_sound(sha256):
        default_storage.delete(_path(sha256))
        with opened(content) as stream:
            default_storage.save(_path(sha256), File(stream))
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


def _is_sound(sha256: str) -> bool:
    if not default_storage.exists(_path(sha256)):
        return False
    with default_storage.open(_path(sha256)) as stored:
        return _digest(stored.file) == sha256


def _digest(stream: Any) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()


def _path(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"
