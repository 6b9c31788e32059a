"""The addresses of the pages that bring data in."""

from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from core.files.grids import as_text


def import_url(kind: str) -> str:
    return f"{reverse('admin:core_batch_import')}?{urlencode({'kind': kind})}"


def entry_url(kind: str, **initial: Any) -> str:
    query = urlencode({name: as_text(value) for name, value in initial.items() if value not in (None, "")})
    return f"{reverse('admin:core_batch_enter', args=[kind])}?{query}".rstrip("?")
