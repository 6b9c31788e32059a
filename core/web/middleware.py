from collections.abc import Callable
from http import HTTPStatus

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone, translation
from django.utils.cache import patch_vary_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from core.access.log import REACHES
from core.models import User, Utility
from core.storage.file_store import NO_ROOM, is_out_of_room
from core.values.wording import say
from core.web.current import current_utility

View = Callable[[HttpRequest], HttpResponse]


def chosen_language(get_response: View) -> View:
    """The installation's language until the user picks another. The browser's own preference is not a request."""

    def middleware(request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
        request.LANGUAGE_CODE = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(request.LANGUAGE_CODE):
            response = get_response(request)
        response.headers.setdefault("Content-Language", request.LANGUAGE_CODE)
        patch_vary_headers(response, ["Cookie"])
        return response

    return middleware


def local_time(get_response: View) -> View:
    """A page's clock is that of the current utility, or else of the user's first: by role, or as a customer."""

    def middleware(request: HttpRequest) -> HttpResponse:
        own = (grant.utility for grant in getattr(request.user, "grants", ()))
        utility = current_utility(request) or next(own, None)
        if utility is None and isinstance(user := request.user, User):
            utility = Utility.objects.filter(pk__in={pk for reach in REACHES for pk in reach(user)}).first()
        with timezone.override(utility.time_zone if utility else None):
            return get_response(request)

    return middleware


POLICY = (
    "default-src 'self'; script-src 'self'{script}; style-src 'self'{style}; img-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def allow_inline_styles(request: HttpRequest) -> None:
    vars(request)["has_inline_styles"] = True


def content_security_policy(get_response: View) -> View:
    """Nothing loads from another site, and no inline script runs. The admin's frame needs `eval`, for Alpine."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        in_admin = vars(request).get("in_admin_frame")
        has_styles = in_admin or vars(request).get("has_inline_styles")
        policy = POLICY.format(
            script=" 'unsafe-eval'" if in_admin else "", style=" 'unsafe-inline'" if has_styles else ""
        )
        response.headers.setdefault("Content-Security-Policy", policy)
        return response

    return middleware


class ExplainAFullStore(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not is_out_of_room(error):
            return None
        shown = {"heading": _("Something failed on our side"), "hint": say(NO_ROOM)}
        return render(request, "core/signin.html", shown, status=HTTPStatus.INSUFFICIENT_STORAGE)
