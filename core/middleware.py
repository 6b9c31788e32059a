from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.cache import patch_vary_headers

from core.access import utilities_of
from core.roles import EVERY_ROLE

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
    """Shows instants on the clock of the user's first utility."""

    def middleware(request: HttpRequest) -> HttpResponse:
        utility = utilities_of(request.user, EVERY_ROLE).first()
        with timezone.override(utility.time_zone if utility else None):
            return get_response(request)

    return middleware
