"""The address in a document's QR code, at which anyone who holds the document can confirm it."""

import base64
import hmac
import re

from django.conf import settings
from django.urls import reverse

from billing.models import Document

LOCAL_SITE = "http://127.0.0.1:8000"


def token_of(document: Document) -> str:
    """120 bits, under a key that is kept with the utility's data, so that it outlives a change of secret key."""
    signed = hmac.digest(document.utility.link_key.bytes, document.seal.encode(), "sha256")
    return base64.b32encode(signed[:15]).decode()


def address_of(document: Document, site: str = "") -> str:
    return (settings.PLIEGO_SITE_URL or site or LOCAL_SITE) + reverse("witness", args=[document.pk, token_of(document)])


def document_at(pk: int, token: str) -> Document | None:
    found = Document.objects.select_related("utility").filter(pk=pk).first()
    return found if found and hmac.compare_digest(token_of(found).encode(), token.upper().encode()) else None


def scanned(text: str) -> Document | None:
    found = re.search(r"/v/([0-9]{1,18})/(\w+)/?$", text)
    return document_at(int(found[1]), found[2]) if found else None
