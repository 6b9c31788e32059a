"""Where Celery looks for the app's tasks. They are named after this module, wherever their code is."""

from billing.delivery.tasks import send_emails, send_waiting_emails, stamp_vouchers, stamp_waiting_vouchers
from billing.runs.tasks import resume_stalled_runs, work_chunk

__all__ = [
    "resume_stalled_runs",
    "send_emails",
    "send_waiting_emails",
    "stamp_vouchers",
    "stamp_waiting_vouchers",
    "work_chunk",
]
