from celery import shared_task

from core.jobs.queues import enqueue
from reports.audits import procedure
from reports.models import Audit


@shared_task
def carry_out_audit(pk: int) -> None:
    procedure.carry_out(pk)


def take_up_audits() -> None:
    for pk in Audit.objects.filter(status=Audit.Status.RUNNING).values_list("pk", flat=True):
        enqueue(carry_out_audit, pk)
