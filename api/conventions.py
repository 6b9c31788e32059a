"""How every endpoint pages and fails. Apart from `api.base`, because the framework imports it while it loads."""

import re
from itertools import chain
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions, pagination, parsers, status
from rest_framework.request import Request
from rest_framework.response import Response

from core.storage.file_store import NO_ROOM, is_out_of_room
from core.values.messages import Refused
from core.values.wording import say

DEEPEST = 20


class Pages(pagination.CursorPagination):
    ordering = "pk"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int:
        text = request.query_params.get("limit", str(self.page_size))
        if not re.fullmatch("[1-9][0-9]{0,3}", text) or int(text) > self.max_page_size:
            cure = _("Write a whole number from 1 to %(most)s.") % {"most": self.max_page_size}
            raise exceptions.ValidationError({"limit": [cure]})
        return int(text)


class ShallowJson(parsers.JSONParser):
    """What reads a body goes down it by recursion, and no endpoint takes more than a few levels."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        too_deep = exceptions.ValidationError({"detail": _("The body is nested too deeply.")})
        try:
            level = [body := super().parse(*args, **kwargs)]
        except RecursionError:
            raise too_deep from None
        for _depth in range(DEEPEST):
            nested = (
                each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list)
            )
            level = list(chain.from_iterable(nested))
        if level:
            raise too_deep
        return body


class NoRoom(exceptions.APIException):
    status_code = status.HTTP_507_INSUFFICIENT_STORAGE


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler

    if isinstance(error, Refused):
        error = exceptions.ValidationError({"detail": " ".join(map(say, error.messages))})
    elif is_out_of_room(error):
        error = NoRoom(say(NO_ROOM))
    # The libraries word these two in English only.
    elif isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, exceptions.ParseError):
        place = re.search(r"line ([0-9]+) column ([0-9]+)", str(error))
        error = exceptions.ParseError(_("The body is not valid JSON.") + (f" ({place[1]}:{place[2]})" if place else ""))
    if response := exception_handler(error, context):
        response.data = _printable(response.data)
    return response


def _printable(data: Any) -> Any:
    """An error may repeat what was sent, and JSON may hold half of a surrogate pair, which UTF-8 cannot."""
    if isinstance(data, dict):
        return {_printable(name): _printable(each) for name, each in data.items()}
    if isinstance(data, list):
        return [_printable(each) for each in data]
    return data.encode(errors="backslashreplace").decode() if isinstance(data, str) else data
