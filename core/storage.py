"""Stored files, named by their SHA-256, so that none can be replaced unnoticed."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from core.messages import Message, Refused


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def keep(content: bytes) -> str:
    sha256 = digest(content)
    if default_storage.exists(_path(sha256)):
        if _read(sha256) == content:
            return sha256
        default_storage.delete(_path(sha256))
    default_storage.save(_path(sha256), ContentFile(content))
    return sha256


def fetch(sha256: str) -> bytes:
    content = _read(sha256) if default_storage.exists(_path(sha256)) else None
    if content is None or digest(content) != sha256:
        raise Refused(
            Message("The stored file %(path)s is missing or was altered. Restore it from a backup.", path=_path(sha256))
        )
    return content


def _path(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def _read(sha256: str) -> bytes:
    with default_storage.open(_path(sha256)) as stored:
        return bytes(stored.read())
