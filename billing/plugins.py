from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from billing import checklist, dashboard, expiry, mailing, runs, withdrawals
from billing.accounts import deposits, one_offs, request_types, rules
from billing.accounts.agenda import money_matters
from billing.accounts.bank_files import Payments
from billing.accounts.openings import OpeningBalances
from billing.books import BOOKS
from billing.collections import cutting, notices
from billing.exports import EXPORTS
from billing.fiscal.agenda import stamp_all, warnings
from billing.fiscal.authority import AUTHORITIES
from billing.models import Finding, Hold, Run
from billing.tasks import send_soon
from core import agenda, daily
from core.access import has_role
from core.backoffice.navigation import ACCOUNTING, ACCOUNTS, BILLING, CUSTOMERS, DATA, LINKS, ORGANISATION, Link
from core.exports import register_exports
from core.imports.kinds import BATCH_LINKS, BATCH_PANELS, IMPORT_KINDS, register_kinds
from core.imports.withdrawing import OBJECTORS
from core.jobs import schedule
from core.menu import MENU, Entry
from core.messages import Message
from core.models import Batch, Utility
from core.periods import month_name
from core.roles import EVERY_ROLE
from customers.imports.contracts import BILLED_PERIODS
from customers.imports.readings import Meters
from customers.models import ServiceRequest
from customers.requests.handling import ON_CONCLUDED
from customers.requests.types import register_types
from customers.selection import is_a_customer
from tariffs.catalogue import POLICIES


def open_work(utility: Utility, today: date) -> Iterator[agenda.Item]:
    holds = (
        Hold.objects.filter(utility=utility, closed_by=None, voucher=None)
        .values_list("period")
        .annotate(count=Count("pk"))
    )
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


def corrected_rules(utility: Utility, today: date) -> Iterator[agenda.Item]:
    """Bills that earlier rules rated, until every period has been rebilled by today's."""
    version = str(utility.rules.rules_version)
    done = Run.objects.filter(utility=utility, is_preview=False, status=Run.Status.DONE)
    has_old_bills = done.filter(kind=Run.Kind.BILL).exclude(rules_version=version).exists()
    if has_old_bills and not done.filter(kind=Run.Kind.REBILL, period=None, rules_version=version).exists():
        text = Message("An upgrade has corrected some billing rules. Rebill to see whether any issued bill differs.")
        url = f"{reverse('admin:billing_run_add')}?utility={utility.pk}&kind=rebill"
        yield agenda.Item("warn", Message("Rebilling"), text, url)


def what_if_panel(request: Any, batch: Batch) -> str:
    # Pages bring in the admin, which a command does not need.
    from billing.what_if.pages import panel

    return panel(request, batch)


def answer(request: ServiceRequest) -> None:
    if mailing.tell_outcome(request):
        send_soon(request.utility_id)


register_exports(*EXPORTS, *BOOKS)
BATCH_LINKS.append(checklist.links_of)
BATCH_PANELS.append(what_if_panel)
register_kinds(Payments(), OpeningBalances(), one_offs.OneOffs(), one_offs.Outages())
register_types(*request_types.TYPES, *cutting.TYPES)
OBJECTORS.append(withdrawals.objections)
BILLED_PERIODS.append(withdrawals.billed_periods)
ON_CONCLUDED.append(answer)
POLICIES += rules.POLICIES
agenda.PROVIDERS += [
    checklist.reminder,
    open_work,
    corrections,
    corrected_rules,
    expiry.agenda_items,
    money_matters,
    warnings,
]
agenda.CHARTS.append(dashboard.charts)
MENU += [
    Entry(10, Message("Contracts"), "my_contracts", is_a_customer),
    Entry(20, Message("Invoices"), "documents", lambda user: user.is_authenticated),
    Entry(30, Message("Payments"), "my_payments", is_a_customer),
    Entry(90, Message("Tariffs"), "public_tariffs", lambda user: not has_role(user, EVERY_ROLE)),
]
daily.CHORES.update(
    {10: notices.collect, 20: deposits.open_returns, 70: expiry.warn_managers, 80: stamp_all, 90: mailing.send_all}
)
schedule("billing.tasks.resume_stalled_runs", every_seconds=300)
schedule("billing.tasks.send_waiting_emails", every_seconds=60)
schedule("billing.tasks.stamp_waiting_vouchers", every_seconds=60)
LINKS += [
    Link(BILLING, Message("Runs"), "play_circle", "admin:billing_run_changelist"),
    Link(
        BILLING, Message("Validation queue"), "fact_check", "admin:billing_finding_changelist", serves=Meters().serves
    ),
    Link(BILLING, Message("Exceptions"), "report", "admin:billing_hold_changelist"),
    Link(BILLING, Message("Invoices and notes"), "receipt_long", "admin:billing_document_changelist"),
    Link(
        BILLING,
        Message("Tax vouchers"),
        "verified",
        "admin:billing_voucher_changelist",
        serves=AUTHORITIES.__contains__,
    ),
    Link(DATA, Message("What if"), "query_stats", "what_if"),
    Link(CUSTOMERS, Message("Counter"), "point_of_sale", "counter"),
    *(
        Link(ACCOUNTS, title, icon, f"admin:billing_{model}_changelist")
        for title, icon, model in (
            (Message("Payments"), "payments", "payment"),
            (Message("Collections"), "running_with_errors", "arrears"),
            (Message("Reminders and notices"), "notifications", "notice"),
            (Message("One-off charges and credits"), "exposure", "oneoff"),
            (Message("Refunds, deposits and plans"), "swap_horiz", "movement"),
            (Message("Email log"), "mail", "email"),
        )
    ),
    *(Link(ACCOUNTING, book.title, "table", "table", arguments=(book.name,)) for book in BOOKS),
    Link(ACCOUNTING, Message("Ledger"), "account_balance", "admin:billing_ledgerentry_changelist"),
    Link(ORGANISATION, Message("Getting started"), "checklist", "checklist"),
    Link(ORGANISATION, Message("Number series"), "tag", "admin:billing_series_changelist"),
]
