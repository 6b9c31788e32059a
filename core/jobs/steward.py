"""With no Redis there is no beat. One of the site's processes stands in for it, and takes up what a restart cut."""

import fcntl
import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import connections

from core.jobs.queues import STOPPING

logger = logging.getLogger(__name__)

# Each queues again its own kind of unfinished work, which must be safe to repeat.
TAKE_UP: list[Callable[[], None]] = []
# It writes to customers, so it runs only where the operator has asked for it, from cron or from beat.
LEFT_TO_CRON = "core.tasks.start_daily_work"
TICK_SECONDS = 5


def start() -> None:
    threading.Thread(target=_keep_house, name="steward", daemon=True).start()


def _keep_house() -> None:
    with (settings.PLIEGO_HOME / "steward.lock").open("w") as lock:
        # The other processes wait here, and one takes over if this one dies.
        fcntl.flock(lock, fcntl.LOCK_EX)
        for take_up in TAKE_UP:
            _safely(take_up)
        schedule = settings.CELERY_BEAT_SCHEDULE.values()
        periods = {each["task"]: each["schedule"] for each in schedule if each["task"] != LEFT_TO_CRON}
        due = dict.fromkeys(periods, 0.0)
        while True:
            for name in [name for name, moment in due.items() if moment <= time.monotonic()]:
                due[name] = time.monotonic() + periods[name]
                _safely(partial(_run, name))
            if STOPPING.wait(TICK_SECONDS):
                return


def _run(name: str) -> None:
    current_app.loader.import_default_modules()
    current_app.tasks[name].apply(throw=True)


def _safely(work: Callable[[], None]) -> None:
    try:
        work()
    except Exception:
        logger.exception("The steward's work failed")
    finally:
        connections.close_all()
