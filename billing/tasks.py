from typing import Any

from celery import shared_task
from django.db import OperationalError, close_old_connections
from django.utils import timezone

from billing import runs
from billing.models import Run
from core.jobs import enqueue


@shared_task(bind=True, max_retries=5)
def work_chunk(self: Any, chunk_id: int) -> None:
    try:
        runs.work(chunk_id, now=timezone.now())
    except OperationalError as error:
        close_old_connections()
        if self.request.retries < self.max_retries:
            raise self.retry(countdown=2**self.request.retries) from error
        runs.give_up(chunk_id, error, now=timezone.now())


@shared_task
def resume_stalled_runs() -> None:
    """Queues again the chunks of any run that has gone quiet, as after Redis lost its queue."""
    for run in Run.objects.filter(status=Run.Status.RUNNING, active_at__lt=timezone.now() - runs.STALLED_AFTER):
        dispatch(run)


def dispatch(run: Run) -> None:
    for chunk_id in runs.reopen(run, now=timezone.now()):
        enqueue(work_chunk, chunk_id)
