"""The Celery application: `celery -A config worker` and `celery -A config beat`."""

import logging
import os
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("pliego")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.autodiscover_tasks(["core.imports"], "uploads")


@signals.celeryd_init.connect
@signals.beat_init.connect
def require_a_broker(**_: Any) -> None:
    from django.conf import settings

    if settings.PLIEGO_TASKS != "broker":
        raise SystemExit("Set REDIS_URL to run workers or beat. Without it, tasks run inside the site or the command.")


@signals.setup_logging.connect
def keep_our_log(loglevel: int | None = None, **_: Any) -> None:
    """With a receiver here, Celery leaves the log's format as the settings have it."""
    logging.getLogger("celery").setLevel(loglevel or logging.WARNING)


@signals.worker_init.connect
def hold_the_database(**_: Any) -> None:
    """Pool processes skip exit hooks, so the parent must be the one that holds an embedded database open."""
    from django.db import connection

    connection.ensure_connection()
    connection.close()


@signals.worker_process_shutdown.connect
def finish_what_is_half_sent(**_: Any) -> None:
    from django.conf import settings

    from core.jobs.queues import stop_lanes

    stop_lanes(patience=settings.EMAIL_TIMEOUT)
