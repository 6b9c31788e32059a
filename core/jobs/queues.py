"""Running Celery tasks, with or without a broker.

`PLIEGO_TASKS` is `broker` when REDIS_URL is set. Otherwise it is `thread`: the site runs each queue's tasks in a
background thread, and a caller that will wait anyway runs them itself. Tests may set `inline`.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery import Task
from django.conf import settings
from django.db import connections, transaction
from kombu.exceptions import OperationalError

from core.values.messages import Message, Refused

# For `Aside` tasks. One that hangs holds up only those of its own lane.
LANES = ("mail", "passwords", "fiscal", "services", "daily")
# A worker takes all of Celery's queues, unless it is started with --queues. With no broker each has its thread.
QUEUES = {
    name: ThreadPoolExecutor(max_workers=1, thread_name_prefix=name) for name in (*settings.CELERY_TASK_QUEUES, *LANES)
}
# Set when the process is about to end. Work that comes in small steps stops at the next.
STOPPING = threading.Event()

_waiting: set[tuple[str, tuple[Any, ...]]] = set()
_waiting_lock = threading.Lock()


class Aside(Task):
    """The base of a task that waits on something outside, or may last hours: `@shared_task(base=Aside, lane=…)`.

    A worker passes it to its lane's thread and is free at once. So it takes no slot from billing, and Redis never
    delivers it again. If the process dies it is lost, so what it works on must be in the database, for beat to find.
    """

    lane: str

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self.request.is_eager or self.request.called_directly:
            return self.run(*arguments, **named)
        return _offer(self, arguments, named)


def has_broker() -> bool:
    return bool(settings.PLIEGO_TASKS == "broker")


def enqueue(task: Any, *arguments: Any, queue: str = "celery") -> None:
    if has_broker():
        transaction.on_commit(lambda: _send(task, arguments, queue))
    elif settings.PLIEGO_TASKS == "inline":
        task.apply(arguments)
    elif hasattr(task, "lane"):
        transaction.on_commit(lambda: _offer(task, arguments, {}))
    else:
        transaction.on_commit(lambda: QUEUES[queue].submit(_run_apart, task, arguments, {}))


def schedule(task_name: str, *, every_seconds: int) -> None:
    """Has beat run a task. For a `plugins` module to call."""
    settings.CELERY_BEAT_SCHEDULE[task_name] = {"task": task_name, "schedule": every_seconds}


def stop_lanes(*, patience: float) -> None:
    """Lets a message that is half sent go out, so that it is not sent twice."""
    STOPPING.set()
    for lane in LANES:
        QUEUES[lane].shutdown(wait=False, cancel_futures=True)
    for thread in threading.enumerate():
        if thread.name.rpartition("_")[0] in set(LANES) - {"daily"}:
            thread.join(patience)


def _send(task: Any, arguments: tuple[Any, ...], queue: str) -> None:
    try:
        task.apply_async(arguments, queue=queue)
    except OperationalError as error:
        raise Refused(
            Message("Redis did not answer (%(error)s). Check REDIS_URL and try again.", error=str(error))
        ) from error


def _offer(task: Any, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
    """The same call does not wait twice, however often beat asks while its lane is stuck."""
    call = (task.name, (*arguments, *named.items()))

    def run() -> None:
        with _waiting_lock:
            _waiting.discard(call)
        _run_apart(task, arguments, named)

    with _waiting_lock:
        if call not in _waiting and not STOPPING.is_set():
            _waiting.add(call)
            QUEUES[task.lane].submit(run)


def _run_apart(task: Any, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
    try:
        task.apply(arguments, named)
    finally:
        connections.close_all()
