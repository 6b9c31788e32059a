"""A backup encrypted with age (age-encryption.org). The server needs only the public key."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage
from django.conf import settings

from core.values.messages import Message, Refused

HEADER = b"age-encryption.org/"


def recipients_of(keys: Sequence[str]) -> list[Any]:
    try:
        return [pyrage.x25519.Recipient.from_str(each) for each in keys]
    except pyrage.RecipientError:
        raise Refused(Message("A public key of age starts with age1. Make one with age-keygen.")) from None


@contextmanager
def encrypting(out: IO[bytes], recipients: Sequence[Any]) -> Iterator[IO[bytes]]:
    """A stream to write to. Nothing reaches the disk in the clear."""
    reading, writing = os.pipe()

    def encrypt() -> None:
        with open(reading, "rb") as clear:
            pyrage.encrypt_io(clear, out, list(recipients))

    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(encrypt)
        with open(writing, "wb") as stream:
            yield stream
        done.result()


@contextmanager
def in_the_clear(path: Path, identity: Path | None) -> Iterator[Path]:
    """The file itself, or a decrypted copy that lasts as long as the block."""
    with path.open("rb") as stream:
        is_encrypted = stream.read(len(HEADER)) == HEADER
    if not is_encrypted:
        yield path
        return
    if identity is None:
        raise Refused(
            Message("%(file)s is encrypted. Give the file of its private key, with --identity.", file=str(path))
        )
    settings.PLIEGO_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=settings.PLIEGO_HOME) as copy:
        try:
            lines = [each.strip() for each in identity.read_text(errors="replace").splitlines()]
            keys = [pyrage.x25519.Identity.from_str(each) for each in lines if each and not each.startswith("#")]
            with path.open("rb") as encrypted:
                pyrage.decrypt_io(encrypted, copy.file, keys)
        except (pyrage.IdentityError, pyrage.DecryptError, OSError) as error:
            cause = Message(
                "%(file)s is damaged, or that key does not open it: %(error)s", file=str(path), error=str(error)
            )
            raise Refused(cause) from None
        copy.flush()
        yield Path(copy.name)
