from celery import shared_task

from reports.audits import auditing


@shared_task
def carry_out_audit(pk: int) -> None:
    auditing.carry_out(pk)
