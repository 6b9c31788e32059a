"""What runs and corrections put on the home page."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from billing.models import Finding, Hold, Run
from billing.runs import lifecycle
from core.imports.kinds import IMPORT_KINDS
from core.models import Batch, Utility
from core.values.messages import Message, counted
from core.values.periods import month_name
from core.web import agenda

# A rebilling of every period and contract.
OF_EVERYTHING = Q(kind=Run.Kind.REBILL, period=None, options={})


def open_work(utility: Utility, today: date) -> Iterator[agenda.Item]:
    holds = (
        Hold.objects.filter(utility=utility, closed_by=None, voucher=None)
        .values_list("period")
        .annotate(count=Count("pk"))
    )
    for period, count in holds.order_by("period"):
        text = counted(
            count,
            Message("One bill of %(period)s is held.", period=month_name(period)),
            Message("%(count)s bills of %(period)s are held.", count=count, period=month_name(period)),
        )
        url = f"{reverse('admin:billing_hold_changelist')}?utility={utility.pk}"
        yield agenda.Item("bad", Message("Exceptions"), text, url)
    if count := Finding.objects.filter(utility=utility).count():
        url = f"{reverse('admin:billing_finding_changelist')}?utility={utility.pk}"
        yield agenda.Item(
            "warn",
            Message("Metering"),
            counted(
                count,
                Message("One period needs review before it is billed."),
                Message("%(count)s periods need review before they are billed.", count=count),
            ),
            url,
        )
    for run in Run.objects.filter(utility=utility, is_preview=False).exclude(status=Run.Status.DONE):
        url = reverse("admin:billing_run_change", args=[run.pk])
        if lifecycle.is_stuck(run, now=timezone.now()):
            yield agenda.Item("bad", Message("Runs"), Message("Run %(run)s stopped. Resume it.", run=run.pk), url)
        else:
            yield agenda.Item("info", Message("Runs"), Message("Run %(run)s is in progress.", run=run.pk), url)


def corrections(utility: Utility, today: date) -> Iterator[agenda.Item]:
    """Data that was corrected after the first bills, and after the last full rebilling."""
    done = Run.objects.filter(utility=utility, is_preview=False, status=Run.Status.DONE)
    if since := done.filter(OF_EVERYTHING).first() or done.filter(kind=Run.Kind.BILL).last():
        restating = Q(changed__gt=0) | Q(
            added__gt=0, kind__in=[name for name, kind in IMPORT_KINDS.items() if kind.restates]
        )
        later = Q(created_at__gt=since.started_at) | Q(decided_at__gt=since.started_at)
        own = Batch.objects.filter(
            Q(utility=utility) | Q(utility=None, regime=utility.regime), status=Batch.Status.IN_FORCE
        )
        if count := own.filter(restating, later).count():
            text = counted(
                count,
                Message("One correction came after the last rebilling. Rebill to issue any notes."),
                Message("%(count)s corrections came after the last rebilling. Rebill to issue any notes.", count=count),
            )
            url = f"{reverse('admin:billing_run_add')}?utility={utility.pk}&kind=rebill"
            yield agenda.Item("warn", Message("Rebilling"), text, url)


def corrected_rules(utility: Utility, today: date) -> Iterator[agenda.Item]:
    """Bills that earlier rules rated, until every period has been rebilled by today's."""
    version = str(utility.rules.rules_version)
    done = Run.objects.filter(utility=utility, is_preview=False, status=Run.Status.DONE)
    has_old_bills = done.filter(kind=Run.Kind.BILL).exclude(rules_version=version).exists()
    if has_old_bills and not done.filter(OF_EVERYTHING, rules_version=version).exists():
        text = Message("An upgrade has corrected some billing rules. Rebill to see whether any issued bill differs.")
        url = f"{reverse('admin:billing_run_add')}?utility={utility.pk}&kind=rebill"
        yield agenda.Item("warn", Message("Rebilling"), text, url)
