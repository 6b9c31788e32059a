from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from billing import runs
from billing.exports import EXPORTS
from billing.models import Finding, Hold, Run
from core import agenda
from core.backoffice.navigation import BILLING, LINKS, ORGANISATION, Link
from core.exports import register_exports
from core.imports.kinds import IMPORT_KINDS
from core.messages import Message
from core.models import Batch, Utility
from core.periods import month_name
from customers.imports.readings import Meters


def open_work(utility: Utility, today: date) -> Iterator[agenda.Item]:
    holds = Hold.objects.filter(utility=utility, closed_by=None).values_list("period").annotate(count=Count("pk"))
    for period, count in holds.order_by("period"):
        text = Message("Bills held for %(period)s: %(count)s.", period=month_name(period), count=count)
        url = f"{reverse('admin:billing_hold_changelist')}?utility={utility.pk}"
        yield agenda.Item("bad", Message("Exceptions"), text, url)
    if count := Finding.objects.filter(utility=utility).count():
        url = f"{reverse('admin:billing_finding_changelist')}?utility={utility.pk}"
        yield agenda.Item(
            "warn", Message("Metering"), Message("Periods to review before billing: %(count)s.", count=count), url
        )
    for run in Run.objects.filter(utility=utility, is_preview=False).exclude(status=Run.Status.DONE):
        url = reverse("admin:billing_run_change", args=[run.pk])
        if runs.is_stuck(run, now=timezone.now()):
            yield agenda.Item("bad", Message("Runs"), Message("Run %(run)s stopped. Resume it.", run=run.pk), url)
        else:
            yield agenda.Item("info", Message("Runs"), Message("Run %(run)s is in progress.", run=run.pk), url)


def corrections(utility: Utility, today: date) -> Iterator[agenda.Item]:
    """Data that was corrected after the first bills, and after the last full rebilling."""
    done = Run.objects.filter(utility=utility, is_preview=False, status=Run.Status.DONE)
    if since := done.filter(kind=Run.Kind.REBILL, period=None).first() or done.filter(kind=Run.Kind.BILL).last():
        restating = Q(changed__gt=0) | Q(
            added__gt=0, kind__in=[name for name, kind in IMPORT_KINDS.items() if kind.restates]
        )
        later = Q(created_at__gt=since.started_at) | Q(decided_at__gt=since.started_at)
        own = Batch.objects.filter(
            Q(utility=utility) | Q(utility=None, regime=utility.regime), status=Batch.Status.IN_FORCE
        )
        if count := own.filter(restating, later).count():
            text = Message("Corrections since the last rebilling: %(count)s. Rebill to issue any notes.", count=count)
            url = f"{reverse('admin:billing_run_add')}?utility={utility.pk}&kind=rebill"
            yield agenda.Item("warn", Message("Rebilling"), text, url)


register_exports(*EXPORTS)
agenda.PROVIDERS += [open_work, corrections]
LINKS += [
    Link(BILLING, Message("Runs"), "play_circle", "admin:billing_run_changelist"),
    Link(
        BILLING, Message("Validation queue"), "fact_check", "admin:billing_finding_changelist", serves=Meters().serves
    ),
    Link(BILLING, Message("Exceptions"), "report", "admin:billing_hold_changelist"),
    Link(BILLING, Message("Invoices and notes"), "receipt_long", "admin:billing_document_changelist"),
    Link(BILLING, Message("Ledger"), "account_balance", "admin:billing_ledgerentry_changelist"),
    Link(ORGANISATION, Message("Number series"), "tag", "admin:billing_series_changelist"),
]
