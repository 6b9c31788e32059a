from typing import Any

from celery import shared_task
from django.db import OperationalError, close_old_connections, transaction
from django.utils import timezone

from billing import mailing, runs
from billing.fiscal import stamping
from billing.models import Run
from core.jobs import enqueue, has_broker
from core.models import Utility

EMAILS_A_TASK = VOUCHERS_A_TASK = 100


@shared_task(bind=True, max_retries=5)
def work_chunk(self: Any, chunk_id: int, waits: bool = True) -> None:
    try:
        runs.work(chunk_id, now=timezone.now(), waits=waits)
    except OperationalError as error:
        close_old_connections()
        if self.request.retries < self.max_retries:
            raise self.retry(countdown=2**self.request.retries) from error
        runs.give_up(chunk_id, error, now=timezone.now())


@shared_task
def send_emails(utility_id: int) -> None:
    """A few at a time, so that other tasks get their turn."""
    if all(mailing.send_next(utility_id, now=timezone.now()) for _ in range(EMAILS_A_TASK)):
        enqueue(send_emails, utility_id)


@shared_task
def send_waiting_emails() -> None:
    """Those of runs, and those whose time to be tried again has come."""
    for utility_id in mailing.ready(timezone.now()).values_list("utility", flat=True).distinct():
        enqueue(send_emails, utility_id)


def send_soon(utility_id: int) -> None:
    if mailing.ready(timezone.now()).filter(utility=utility_id).exists():
        enqueue(send_emails, utility_id)


@shared_task
def stamp_vouchers(utility_id: int, after: int = 0, is_down: bool = False) -> None:
    each = stamping.Pass(Utility.objects.get(pk=utility_id), after, is_down)
    if all(each.step() for _ in range(VOUCHERS_A_TASK)):
        enqueue(stamp_vouchers, utility_id, each.after, each.is_down, queue="fiscal")
        return
    send_soon(utility_id)
    if each.moved and not each.is_down:
        stamp_soon(utility_id)


@shared_task
def stamp_waiting_vouchers() -> None:
    for utility_id in stamping.due(timezone.now()).values_list("utility", flat=True).distinct():
        enqueue(stamp_vouchers, utility_id, queue="fiscal")


def stamp_soon(utility_id: int) -> None:
    if stamping.due(timezone.now()).filter(utility=utility_id).exists():
        enqueue(stamp_vouchers, utility_id, queue="fiscal")


def deliver_soon(utility_id: int) -> None:
    """For documents issued outside a run. A stamp cannot be rolled back, so it waits for their commit."""
    transaction.on_commit(lambda: stamp_soon(utility_id))
    send_soon(utility_id)


@shared_task
def resume_stalled_runs() -> None:
    """Queues again the chunks of any run that has gone quiet, as after Redis lost its queue."""
    for run in Run.objects.filter(status=Run.Status.RUNNING, active_at__lt=timezone.now() - runs.STALLED_AFTER):
        dispatch(run)


def dispatch(run: Run) -> None:
    for chunk_id in runs.reopen(run, now=timezone.now()):
        enqueue(work_chunk, chunk_id, queue="print" if run.kind == Run.Kind.PRINT else "celery")
    if not has_broker() and not run.is_preview:
        # With no broker there is no beat to find them, and tasks run in order.
        enqueue(send_emails, run.utility_id)
        enqueue(stamp_waiting_vouchers)
