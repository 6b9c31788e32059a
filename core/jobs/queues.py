"""Running Celery tasks, with or without a broker.

`PLIEGO_TASKS` is `broker` when REDIS_URL is set. Otherwise it is `thread`: the site runs each queue's tasks in a
background thread, and a caller that will wait anyway runs them itself. Tests may set `inline`.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings
from django.db import connections, transaction
from kombu.exceptions import OperationalError

from core.values.messages import Message, Refused

# A worker takes them all, unless it is started with --queues. With no broker each has its thread.
QUEUES = {name: ThreadPoolExecutor(max_workers=1, thread_name_prefix=name) for name in settings.CELERY_TASK_QUEUES}


def has_broker() -> bool:
    return bool(settings.PLIEGO_TASKS == "broker")


def enqueue(task: Any, *arguments: Any, queue: str = "celery") -> None:
    if has_broker():
        transaction.on_commit(lambda: _send(task, arguments, queue))
    elif settings.PLIEGO_TASKS == "inline":
        task.apply(arguments)
    else:
        transaction.on_commit(lambda: QUEUES[queue].submit(_run_apart, task, arguments))


def schedule(task_name: str, *, every_seconds: int) -> None:
    """Has beat run a task. For a `plugins` module to call."""
    settings.CELERY_BEAT_SCHEDULE[task_name] = {"task": task_name, "schedule": every_seconds}


def _send(task: Any, arguments: tuple[Any, ...], queue: str) -> None:
    try:
        task.apply_async(arguments, queue=queue)
    except OperationalError as error:
        raise Refused(
            Message("Redis did not answer (%(error)s). Check REDIS_URL and try again.", error=str(error))
        ) from error


def _run_apart(task: Any, arguments: tuple[Any, ...]) -> None:
    try:
        task.apply(arguments)
    finally:
        connections.close_all()
