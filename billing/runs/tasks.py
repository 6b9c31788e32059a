"""The tasks that work a run's chunks."""

from typing import Any

from celery import shared_task
from django.db import OperationalError, close_old_connections
from django.utils import timezone

from billing.delivery.tasks import send_waiting_emails, stamp_waiting_vouchers
from billing.models import Run
from billing.runs import lifecycle
from core.jobs.queues import enqueue, has_broker


@shared_task(name="billing.tasks.work_chunk", bind=True, max_retries=5)
def work_chunk(self: Any, chunk_id: int, waits: bool = True) -> None:
    try:
        lifecycle.work(chunk_id, now=timezone.now(), waits=waits)
    except OperationalError as error:
        close_old_connections()
        if self.request.retries < self.max_retries:
            raise self.retry(countdown=2**self.request.retries) from error
        lifecycle.give_up(chunk_id, error, now=timezone.now())


@shared_task(name="billing.tasks.resume_stalled_runs")
def resume_stalled_runs() -> None:
    """Queues again the chunks of any run that has gone quiet, as after Redis lost its queue."""
    for run in Run.objects.filter(status=Run.Status.RUNNING, active_at__lt=timezone.now() - lifecycle.STALLED_AFTER):
        dispatch(run)


def take_up_runs() -> None:
    for run in Run.objects.filter(status=Run.Status.RUNNING).order_by("pk"):
        dispatch(run)


def dispatch(run: Run) -> None:
    for chunk_id in lifecycle.reopen(run, now=timezone.now()):
        enqueue(work_chunk, chunk_id, queue="print" if run.kind == Run.Kind.PRINT else "celery")
    if not has_broker() and not run.is_preview:
        # With no broker these two follow the chunks in their thread, and pass the work to threads of its own.
        enqueue(send_waiting_emails)
        enqueue(stamp_waiting_vouchers)
