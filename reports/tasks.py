from celery import shared_task

from reports.audits import procedure


@shared_task
def carry_out_audit(pk: int) -> None:
    procedure.carry_out(pk)
