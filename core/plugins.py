from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from core.backoffice.navigation import DATA, LINKS, ORGANISATION, TOP, Link
from core.imports import uploads
from core.imports.kinds import register_kinds, title_of
from core.imports.utilities import Utilities
from core.jobs.gauges import GAUGES, Gauge
from core.jobs.queues import schedule
from core.jobs.steward import TAKE_UP
from core.models import Batch, Milestone, Upload, Utility
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.roles import MANAGERS
from core.values.terms import LABELLERS
from core.web import agenda


def drafts(utility: Utility, today: date) -> Iterator[agenda.Item]:
    for batch in Batch.objects.filter(utility=utility, status=Batch.Status.DRAFT).select_related("author"):
        text = Message(
            "%(kind)s: change %(change)s, by %(author)s, awaits a second person's approval.",
            change=f"{batch} {batch.comment}".strip(),
            kind=title_of(batch),
            author=str(batch.author or batch.get_channel_display()),
        )
        yield agenda.Item("warn", Message("Approvals"), text, reverse("admin:core_batch_change", args=[batch.pk]))


register_kinds(Utilities())
LABELLERS.append(lambda name, scope: REGIMES[name].title if name in REGIMES else None)
# The chores are safe to repeat, and utilities' days begin at different hours.
schedule("core.tasks.start_daily_work", every_seconds=6 * 3600)
agenda.PROVIDERS.append(drafts)
TAKE_UP.append(uploads.take_up)
GAUGES += [
    Gauge(
        "backup_age_seconds",
        Message("Time since the last backup"),
        lambda: Milestone.objects.filter(name=Milestone.BACKUP),
        since="reached_at",
        is_of_a_queue=False,
    ),
    Gauge(
        "daily_work_age_seconds",
        Message("Time since the daily work last ended well"),
        lambda: Milestone.objects.filter(name=Milestone.DAILY_WORK),
        since="reached_at",
        is_of_a_queue=False,
    ),
    Gauge(
        "upload_quiet_seconds",
        Message("Time since an unfinished upload last moved"),
        lambda: Upload.objects.filter(stage__in=Upload.RUNNING),
        since="active_at",
    ),
]
LINKS += [
    Link(TOP, Message("Today"), "today", "admin:index", is_daily=True),
    Link(TOP, Message("Import"), "upload", "admin:core_batch_import", is_daily=True),
    Link(
        DATA,
        Message("Imports and changes"),
        "history",
        "admin:core_batch_changelist",
        hint=Message("Every file and typed change, with who made it. A wrong one is withdrawn here."),
    ),
    Link(DATA, Message("Export"), "download", "exports", hint=Message("Any table, as XLSX, CSV or JSON.")),
    Link(
        DATA,
        Message("Saved mappings"),
        "table_convert",
        "admin:core_savedmapping_changelist",
        hint=Message("How the columns of your banks' and meters' files are read."),
    ),
    Link(
        ORGANISATION,
        Message("Utilities"),
        "apartment",
        "admin:core_utility_changelist",
        hint=Message("Name, address, logo, colour, days to pay and where to pay."),
    ),
    Link(
        ORGANISATION,
        Message("Roles"),
        "badge",
        "admin:core_membership_changelist",
        MANAGERS,
        hint=Message("Add a colleague, a cashier or a meter reader."),
    ),
    Link(ORGANISATION, Message("Calendars"), "calendar_month", "admin:core_calendar_changelist"),
    Link(ORGANISATION, Message("Access log"), "visibility", "admin:core_accessrecord_changelist", MANAGERS),
    Link(ORGANISATION, Message("State of the system"), "monitor_heart", "system_state", frozenset()),
    Link(ORGANISATION, Message("Users"), "person", "admin:core_user_changelist", frozenset()),
]
