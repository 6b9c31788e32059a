"""The tasks that send email and stamp tax vouchers."""

from itertools import islice, takewhile

from celery import shared_task
from django.db import transaction
from django.utils import timezone

from billing.delivery import outbox
from billing.fiscal import stamping
from core.jobs.queues import STOPPING, Aside, enqueue
from core.models import Utility

EMAILS_A_TASK = VOUCHERS_A_TASK = 100


@shared_task(name="billing.tasks.send_emails", base=Aside, lane="mail")
def send_emails(utility_id: int) -> None:
    """A few at a time, so that other utilities get their turn."""
    tried = list(islice(takewhile(lambda _: not STOPPING.is_set(), outbox.send_each(utility_id)), EMAILS_A_TASK))
    if len(tried) == EMAILS_A_TASK:
        enqueue(send_emails, utility_id)


@shared_task(name="billing.tasks.send_waiting_emails")
def send_waiting_emails() -> None:
    """Those of runs, and those whose time to be tried again has come."""
    for utility_id in outbox.ready(timezone.now()).values_list("utility", flat=True).distinct():
        enqueue(send_emails, utility_id)


def send_soon(utility_id: int) -> None:
    if outbox.ready(timezone.now()).filter(utility=utility_id).exists():
        enqueue(send_emails, utility_id)


@shared_task(name="billing.tasks.stamp_vouchers", base=Aside, lane="fiscal")
def stamp_vouchers(utility_id: int, after: int = 0, is_down: bool = False) -> None:
    each = stamping.Pass(Utility.objects.get(pk=utility_id), after, is_down)
    if all(not STOPPING.is_set() and each.step() for _ in range(VOUCHERS_A_TASK)):
        enqueue(stamp_vouchers, utility_id, each.after, each.is_down, queue="fiscal")
        return
    send_soon(utility_id)
    if each.moved and not each.is_down:
        stamp_soon(utility_id)


@shared_task(name="billing.tasks.stamp_waiting_vouchers")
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
