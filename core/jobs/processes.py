"""Using the machine's other cores where there are no workers."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from django.conf import settings
from django.db import connection, connections


@contextmanager
def helpers(work: Callable[[int], object], jobs: Sequence[int]) -> Iterator[int]:
    """Starts processes that each go through all the jobs, and gives how many. The caller must do so too.

    So `work` must pass over a job that is done or being done. A helper that dies then costs only time, and one whose
    parent has died stops after its job.
    """
    # A fork shares no transaction, and is not safe beside other threads.
    may_fork = not connection.in_atomic_block and threading.active_count() == 1
    count = min(settings.PLIEGO_PROCESSES, len(jobs)) - 1 if may_fork and jobs else 0
    if count:
        connections.close_all()
    context = multiprocessing.get_context("fork")
    started = [context.Process(target=_help, args=(work, jobs, os.getpid()), daemon=True) for _ in range(count)]
    try:
        for each in started:
            each.start()
        yield count
    finally:
        for each in filter(lambda each: each.pid, started):
            each.kill()
            each.join()


def _help(work: Callable[[int], object], jobs: Sequence[int], parent: int) -> None:
    for job in jobs:
        if os.getppid() == parent:
            work(job)
