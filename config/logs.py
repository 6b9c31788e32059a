"""Logs as lines of JSON that hold no personal data.

Libraries put usernames, addresses and cell values in their messages, and an exception's text may quote a row. So only a
message's template is written, with its numbers; and of an exception, its type and where it passed.
"""

import json
import logging
import time
import traceback
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

from django.http import HttpRequest, HttpResponse

HIDDEN = "…"
# Their messages name only ids, codes and routes; Celery's beat, only tasks.
TRUSTED = ("config.", "core.", "billing.", "reports.", "regimes.", "celery.beat")
# Of Celery's messages about a task.
HARMLESS_KEYS = ("name", "id", "description")

logger = logging.getLogger(__name__)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": _message(record),
            **getattr(record, "fields", {}),
        }
        error = record.exc_info[1] if record.exc_info else None
        if error is not None:
            line["error"] = _described(error)
        return json.dumps(line, ensure_ascii=False)


def _message(record: logging.LogRecord) -> str:
    if record.name.startswith(TRUSTED):
        return record.getMessage()
    template = record.msg if isinstance(record.msg, str) else type(record.msg).__name__
    given = record.args or ()
    shown: Any = (
        {name: value if name in HARMLESS_KEYS else _shown(value) for name, value in given.items()}
        if isinstance(given, Mapping)
        else tuple(map(_shown, given))
    )
    try:
        return template % shown if shown else template
    except (TypeError, ValueError, KeyError):
        return template


def _shown(value: object) -> object:
    if isinstance(value, BaseException):
        return type(value).__name__
    return value if isinstance(value, int | float) else HIDDEN


def _described(error: BaseException) -> dict[str, Any]:
    frames = traceback.extract_tb(error.__traceback__)
    described: dict[str, Any] = {"type": type(error).__name__}
    if code := getattr(error, "sqlstate", None) or getattr(error, "errno", None):
        described["code"] = str(code)
    described["frames"] = [f"{each.filename}:{each.lineno} {each.name}" for each in frames]
    if error.__cause__:
        described["cause"] = _described(error.__cause__)
    return described


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """By the route's name: a path may hold a secret token, and a query what someone searched for."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        fields = {
            "method": request.method,
            "route": request.resolver_match and request.resolver_match.view_name,
            "status": response.status_code,
            "ms": round(1000 * (time.monotonic() - started)),
        }
        logger.info("request", extra={"fields": fields})
        return response

    return middleware
