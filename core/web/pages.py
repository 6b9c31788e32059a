"""Pages that staff see inside the admin's frame, and everyone else inside the portal's."""

import io
from collections.abc import Callable, Sequence
from functools import wraps
from typing import IO, Any

from django.conf import settings
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access.log import REACHES, Row, about
from core.access.visibility import has_role, utilities_of, visible
from core.models import User, Utility
from core.values.figures import NumberStyle
from core.values.messages import Message, Refused
from core.values.roles import EVERY_ROLE, STAFF, Role
from core.values.wording import say
from core.web.banners import BANNERS
from core.web.current import current_utility
from core.web.menu import menu_of
from core.web.search import search

View = Callable[[HttpRequest], HttpResponseBase]
UtilityView = Callable[[HttpRequest, str, Utility], HttpResponseBase]


def page(request: HttpRequest, template: str, title: Any, /, **context: Any) -> HttpResponse:
    if has_role(request.user, STAFF):
        frame = {**admin.site.each_context(request), "frame": "core/admin_frame.html", "is_staff": True}
        frame["banners"] = [banner(request) for banner in BANNERS]
    else:
        frame = {
            "frame": "core/portal_frame.html",
            "has_filings": has_role(request.user, EVERY_ROLE),
            "menu": menu_of(request),
        }
    return render(request, template, {**frame, "title": title, **context})


def find(request: HttpRequest, rows: QuerySet[Row], *, roles: frozenset[Role] | None = None, **lookup: Any) -> Row:
    """The row that a page is about, if the user may see it; else 404."""
    return about(request, on_its_clock(get_object_or_404(visible(request.user, rows, roles=roles), **lookup)))


def on_its_clock(row: Row) -> Row:
    """For the rest of the request, instants show in the time zone of that row's utility."""
    if utility := row if isinstance(row, Utility) else getattr(row, "utility", None):
        timezone.activate(utility.time_zone)
    return row


def searched(request: HttpRequest, rows: QuerySet[Row], text: str, fields: Sequence[str], **more: Any) -> QuerySet[Row]:
    """Those of the rows that match. It tells the user if it could not take them all."""
    if not (text.strip() and fields):
        return rows
    user = signed_in(request)
    reached = (
        Utility.objects.values_list("pk", flat=True)
        if user.is_superuser
        else (pk for each in REACHES for pk in each(user))
    )
    found = search(rows, text, fields, utilities=list(reached), **more)
    if found.is_cut_short and "term" not in request.GET:
        messages.warning(request, _("Too many match that search, and only some are shown. Add a word."))
    return found.rows


def site_url(request: HttpRequest) -> str:
    """For links in email."""
    return str(settings.PLIEGO_SITE_URL or request.build_absolute_uri("/").rstrip("/"))


def chosen_utility(
    request: HttpRequest, title: str, serves: Callable[[str], bool] = bool, roles: frozenset[Role] = STAFF
) -> Utility | HttpResponse:
    """The one that the address names, or the staff member's only one; else a page that leads to one."""
    if not has_role(request.user, roles):
        raise PermissionDenied
    own = [each for each in utilities_of(request.user, roles) if serves(each.regime)]
    chosen = [each for each in own if request.GET.get("utility", each.code) == each.code]
    if len(chosen) == 1:
        return about(request, on_its_clock(chosen[0]))
    if request.method == "GET" and (current := current_utility(request)) and current in chosen:
        # The address must name it: a form then goes to the same utility, whatever another tab switches to.
        query = request.GET.copy()
        query["utility"] = current.code
        return redirect(f"{request.path}?{query.urlencode()}")
    return page(request, "core/choose_utility.html", title, utilities=own)


def of_a_utility(title: Message, regime: str) -> Callable[[UtilityView], View]:
    """For a staff page of one regime. The view gets the title and the `chosen_utility`."""

    def decorate(view: UtilityView) -> View:
        @wraps(view)
        def chosen(request: HttpRequest) -> HttpResponseBase:
            utility = chosen_utility(request, say(title), regime.__eq__)
            return view(request, say(title), utility) if isinstance(utility, Utility) else utility

        return chosen

    return decorate


def signed_in(request: HttpRequest) -> User:
    """The user of a view that the middleware has already closed to strangers."""
    assert isinstance(request.user, User)
    return request.user


def show_refusal(request: HttpRequest, refusal: Refused) -> None:
    for message in refusal.messages:
        messages.error(request, say(message, NumberStyle()))


def download(content: bytes | IO[bytes], name: str, content_type: str = "application/octet-stream") -> FileResponse:
    """Always as an attachment, so that an uploaded file is never shown as one of our pages."""
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    response = FileResponse(stream, as_attachment=True, filename=name, content_type=content_type)
    response["Cache-Control"] = "private, no-store"
    return response


def pdf_or_refusal(request: HttpRequest, make: Callable[[], bytes], name: str, *, back: str) -> HttpResponseBase:
    try:
        return download(make(), f"{name}.pdf", "application/pdf")
    except Refused as refusal:
        show_refusal(request, refusal)
        return redirect(back)
