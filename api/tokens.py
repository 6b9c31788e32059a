"""Making, checking and revoking tokens."""

import secrets
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.db.models import Q

from api.models import Token
from core.models import User, Utility
from core.storage.file_store import digest
from core.values.messages import Message

SCOPES = {
    "customers:read": Message("Read customers"),
    "customers:write": Message("Change customers' contact details"),
    "contracts:read": Message("Read contracts and balances"),
    "contracts:write": Message("Create and change contracts"),
    "readings:read": Message("Read readings"),
    "readings:write": Message("Send readings"),
    "tariffs:read": Message("Read tariffs"),
    "tariffs:write": Message("Draft tariff changes"),
    "runs:read": Message("Follow runs"),
    "runs:write": Message("Start runs"),
    "documents:read": Message("Read documents and their explanations"),
    "payments:read": Message("Read payments"),
    "payments:write": Message("Post payments"),
    "reports:read": Message("Read filings"),
    "reports:write": Message("Make report packages"),
    "imports:read": Message("Read imports and their files"),
    "imports:write": Message("Import files of any kind, and withdraw them"),
    "exports:read": Message("Export any table"),
}


def create(*, user: User, utility: Utility, name: str, scopes: Sequence[str], last_date: date | None = None) -> str:
    """Returns the secret, which cannot be had again. It is random and long, so a fast hash guards it."""
    secret = f"pliego_{secrets.token_urlsafe(32)}"
    stored = {"sha256": digest(secret.encode()), "hint": secret[-4:]}
    Token.objects.create(user=user, utility=utility, name=name, scopes=list(scopes), last_date=last_date, **stored)
    return secret


def find(secret: bytes, *, now: datetime) -> Token | None:
    live = Token.objects.filter(sha256=digest(secret), revoked_at=None, user__is_active=True)
    token = live.select_related("user", "utility").first()
    if token is None or token.has_expired(now):
        return None
    live.filter(Q(used_at=None) | Q(used_at__lt=now - timedelta(minutes=1))).update(used_at=now)
    return token


def revoke(token: Token, *, now: datetime) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now)
