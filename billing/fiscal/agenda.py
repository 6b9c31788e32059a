from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from billing.fiscal import pauses, recovery, stamping, vouchers
from billing.fiscal.authority import authority_of
from billing.models import Hold, Voucher
from core.models import Utility
from core.values.messages import Message, counted
from core.web.agenda import Item

NOTICE = timedelta(hours=24)


def warnings(utility: Utility, today: date) -> Iterator[Item]:
    if (authority := authority_of(utility)) is None:
        return
    title = Message("Tax vouchers")
    if paused := pauses.pause_of(utility):
        yield Item("bad", title, pauses.notice_of(paused), pauses.settings_address(utility))
    if count := Hold.objects.filter(utility=utility, stage=Hold.STAMP).count():
        url = f"{reverse('admin:billing_hold_changelist')}?utility={utility.pk}&stage__exact={Hold.STAMP}"
        yield Item(
            "bad",
            title,
            counted(
                count,
                Message("One voucher cannot be stamped as it is."),
                Message("%(count)s vouchers cannot be stamped as they are.", count=count),
            ),
            url,
        )
    unstamped = Voucher.objects.filter(utility=utility, state__in=vouchers.UNSTAMPED)
    ageing = unstamped.alias(since=Coalesce("sealed_at", "created_at"))
    hours = authority.time_to_stamp // timedelta(hours=1)
    if count := ageing.filter(since__lt=timezone.now() - authority.time_to_stamp + NOTICE).count():
        text = counted(
            count,
            Message("One voucher has under a day left of its %(hours)s hours to be stamped.", hours=hours),
            Message(
                "%(count)s vouchers have under a day left of their %(hours)s hours to be stamped.",
                count=count,
                hours=hours,
            ),
        )
        url = f"{reverse('admin:billing_voucher_changelist')}?utility={utility.pk}&state__in=waiting,sealed"
        yield Item("bad", title, text, url)


def stamp_all(utility: Utility, today: date) -> Iterator[Message]:
    if authority := authority_of(utility):
        if authority.stamps_for_real(utility):
            recovery.leave_tests(utility)
        stamping.drain(utility)
        count = Voucher.objects.filter(utility=utility, state__in=vouchers.UNSTAMPED).count()
        yield Message("Tax vouchers not yet stamped: %(count)s.", count=count)
