"""`/health/`, `/ready/` and `/metrics/`.

They are a middleware, since probes come by address and in plain HTTP, which the site refuses.
"""

import logging
import secrets
from collections.abc import Callable
from functools import cache

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse, JsonResponse

from config import metrics
from config.celery import app
from core.jobs.queues import has_broker

logger = logging.getLogger(__name__)


def answer_probes(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        if (route := request.path_info.rstrip("/")) == "/metrics" and settings.PLIEGO_METRICS_TOKEN:
            return metrics.answer(request)
        if route not in ("/health", "/ready"):
            return get_response(request)
        needs = [database, migrations, files, *([broker] if has_broker() else [])] if route == "/ready" else []
        found = {each.__name__: _passes(each) for each in needs}
        is_well = all(found.values())
        return JsonResponse(
            {"ok": is_well, **found}, status=200 if is_well else 503, headers={"Cache-Control": "no-store"}
        )

    return middleware


def _passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.warning("Not ready: %s raised %s", check.__name__, type(error).__name__)
        return False


def database() -> bool:
    connection.ensure_connection()
    return bool(connection.is_usable())


def migrations() -> bool:
    return known_migrations() <= MigrationRecorder(connection).applied_migrations().keys()


def files() -> bool:
    """It can be written to. Asking S3 for a file says the same of a missing bucket as of a missing file."""
    default_storage.delete(default_storage.save(f"ready-{secrets.token_hex(8)}", ContentFile(b"ready")))
    return True


def broker() -> bool:
    with app.connection_for_write(connect_timeout=2) as link:
        return bool(link.ensure_connection(max_retries=0).connected)


@cache
def known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).disk_migrations)
