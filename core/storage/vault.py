"""Secrets that the database keeps encrypted, under a key derived from the installation's own."""

import base64
from contextlib import suppress

from django.conf import settings
from django.utils.crypto import salted_hmac

from core.values.messages import Message, Refused

UNDER_ANOTHER_KEY = Message(
    "A stored secret was encrypted under another PLIEGO_SECRET_KEY. Restore that key, or enter it again."
)


def _derived(purpose: str) -> list[bytes]:
    """From the present key, then from each old one."""
    secrets = (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    return [salted_hmac(purpose, "key", secret=each, algorithm="sha256").digest() for each in secrets]


def _keys() -> list[bytes]:
    return [base64.urlsafe_b64encode(each) for each in _derived("pliego.vault")]


def encrypt(secret: bytes) -> str:
    from cryptography.fernet import Fernet

    return Fernet(_keys()[0]).encrypt(secret).decode()


def decrypt(stored: str) -> bytes:
    from cryptography.fernet import Fernet, InvalidToken, MultiFernet

    try:
        return MultiFernet(map(Fernet, _keys())).decrypt(stored)
    except InvalidToken:
        raise Refused(UNDER_ANOTHER_KEY) from None


def seal(secret: bytes) -> bytes:
    """For a random key in a narrow column: AES-SIV adds only 16 bytes."""
    from cryptography.hazmat.primitives.ciphers.aead import AESSIV

    return AESSIV(_derived("pliego.seal")[0]).encrypt(secret, None)


def unseal(stored: bytes) -> bytes:
    from cryptography.exceptions import InvalidTag
    from cryptography.hazmat.primitives.ciphers.aead import AESSIV

    for key in _derived("pliego.seal"):
        with suppress(InvalidTag):
            return AESSIV(key).decrypt(stored, None)
    raise Refused(UNDER_ANOTHER_KEY)
