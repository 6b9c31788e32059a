"""What operators watch of billing's queues."""

from billing.fiscal.vouchers import UNSTAMPED
from billing.models import Email, Hold, Run, Voucher
from core.jobs.gauges import Gauge
from core.values.messages import Message

_running = Run.objects.filter(status=Run.Status.RUNNING).all
_queued = Email.objects.filter(state=Email.State.QUEUED).all
_unstamped = Voucher.objects.filter(state__in=UNSTAMPED).all

GAUGES = (
    Gauge("runs_in_progress", Message("Runs in progress"), _running),
    Gauge("run_quiet_seconds", Message("Time since a run in progress last moved"), _running, since="active_at"),
    Gauge(
        "runs_failed", Message("Runs that stopped"), Run.objects.filter(status=Run.Status.FAILED, is_preview=False).all
    ),
    Gauge("held_bills", Message("Held bills"), Hold.objects.filter(closed_by=None, voucher=None).all),
    Gauge("emails_queued", Message("Emails waiting to be sent"), _queued),
    Gauge("email_wait_seconds", Message("Longest wait of an email"), _queued, since="queued_at"),
    Gauge("emails_failed", Message("Emails given up on"), Email.objects.filter(state=Email.State.FAILED).all),
    Gauge("vouchers_unstamped", Message("Tax vouchers waiting for a stamp"), _unstamped),
    Gauge("voucher_wait_seconds", Message("Longest wait of a tax voucher"), _unstamped, since="created_at"),
)
