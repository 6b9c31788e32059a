"""Pausing a utility's queue when its provider refuses the whole account."""

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from billing.fiscal.authority import AUTHORITIES
from billing.models import Pause, Voucher
from core.access.alerts import alert
from core.models import Utility
from core.values.messages import Message


def pause_of(utility: Utility) -> Pause | None:
    return Pause.objects.filter(utility=utility).first()


@transaction.atomic
def pause(utility: Utility, cause: str) -> None:
    """It does not end by itself: a provider may lock an account whose bad password is tried again and again."""
    made, is_new = Pause.objects.get_or_create(utility=utility, defaults={"cause": cause[:300]})
    if is_new:
        alert(utility, notice_of(made), settings_address(utility))


def notice_of(paused: Pause) -> Message:
    return Message(
        "On %(day)s the provider refused the whole account: %(cause)s. No voucher is sent until a manager mends that "
        "and saves the %(name)s settings.",
        day=paused.utility.day_of(paused.created_at),
        cause=paused.cause.rstrip("."),
        name=AUTHORITIES[paused.utility.regime].name,
    )


def settings_address(utility: Utility) -> str:
    return f"{reverse(AUTHORITIES[utility.regime].settings_route)}?utility={utility.code}"


@transaction.atomic
def resume(utility: Utility) -> None:
    if Pause.objects.filter(utility=utility).delete()[0]:
        Voucher.objects.filter(utility=utility, due_at__isnull=False, in_doubt=False).update(due_at=timezone.now())
