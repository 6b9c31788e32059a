"""Pages that staff see inside the admin's frame, and everyone else inside the portal's."""

import io
from typing import Any

from django.contrib import admin, messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render

from core.access import has_role
from core.figures import NumberStyle
from core.messages import Refused
from core.models import User
from core.roles import EVERY_ROLE, STAFF
from core.wording import say


def page(request: HttpRequest, template: str, title: Any, /, **context: Any) -> HttpResponse:
    if has_role(request.user, STAFF):
        frame = {**admin.site.each_context(request), "frame": "core/admin_frame.html", "is_staff": True}
    else:
        frame = {"frame": "core/portal_frame.html", "has_filings": has_role(request.user, EVERY_ROLE)}
    return render(request, template, {**frame, "title": title, **context})


def signed_in(request: HttpRequest) -> User:
    """The user of a view that the middleware has already closed to strangers."""
    assert isinstance(request.user, User)
    return request.user


def show_refusal(request: HttpRequest, refusal: Refused) -> None:
    for message in refusal.messages:
        messages.error(request, say(message, NumberStyle()))


def download(content: bytes, name: str, content_type: str = "application/octet-stream") -> FileResponse:
    """Always as an attachment, so that an uploaded file is never shown as one of our pages."""
    response = FileResponse(io.BytesIO(content), as_attachment=True, filename=name, content_type=content_type)
    response["Cache-Control"] = "private, no-store"
    return response
