"""Secrets that the database keeps encrypted, under a key derived from the installation's own."""

import base64

from django.conf import settings
from django.utils.crypto import salted_hmac

from core.values.messages import Message, Refused


def _keys() -> list[bytes]:
    return [
        base64.urlsafe_b64encode(salted_hmac("pliego.vault", "key", secret=each, algorithm="sha256").digest())
        for each in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    ]


def encrypt(secret: bytes) -> str:
    from cryptography.fernet import Fernet

    return Fernet(_keys()[0]).encrypt(secret).decode()


def decrypt(stored: str) -> bytes:
    from cryptography.fernet import Fernet, InvalidToken, MultiFernet

    try:
        return MultiFernet(map(Fernet, _keys())).decrypt(stored)
    except InvalidToken:
        raise Refused(
            Message(
                "A stored secret was encrypted under another PLIEGO_SECRET_KEY. Restore that key, or enter it again."
            )
        ) from None
