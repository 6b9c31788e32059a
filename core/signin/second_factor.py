"""A code from an authenticator app, or a recovery code. One middleware asks for it on every page, the admin's too."""

import base64
import hashlib
from collections.abc import Callable
from contextlib import suppress

from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Length
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import AppDevice, User, Utility
from core.values.messages import Refused

RECOVERY_CODES = 8
HASH_LENGTH = 16


def is_enrolled(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


def is_required(user: User) -> bool:
    """Of everyone with a role in a utility that asks for it, and then of the administrators too."""
    if user.is_superuser:
        return Utility.objects.filter(requires_second_factor=True).exists()
    return any(grant.utility.requires_second_factor for grant in user.grants)


def pending_device(user: User) -> AppDevice:
    if (device := AppDevice.objects.filter(user=user, confirmed=False).first()) is None:
        device = AppDevice(user=user, confirmed=False, name="app")
        device.seal()
    return device


@transaction.atomic
def check(user: User, code: str, *, confirmed: bool = True) -> Device | None:
    """The device that the code is right for. The library refuses a used code, and waits longer after each wrong one."""
    code = "".join(code.lower().split())
    is_of_the_app = len(code) == 6 or not confirmed
    model = AppDevice if is_of_the_app else StaticDevice
    device = model.objects.filter(user=user, confirmed=confirmed).select_for_update().first()
    if device is None or "\0" in code:
        return None
    if not is_of_the_app:
        _hash_recovery_codes(StaticToken.objects.filter(device=device))
    try:
        return device if device.verify_token(code if is_of_the_app else _hashed(code, device.pk)) else None
    except Refused:
        # The secret key was lost. A recovery code does not depend on it.
        return None


@transaction.atomic
def enrol(device: TOTPDevice) -> list[str]:
    """Returns the recovery codes."""
    device.confirmed = True
    device.save()
    recovery = StaticDevice.objects.create(user=device.user, name="recovery")
    codes = [StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=recovery, token=_hashed(each, recovery.pk)) for each in codes)
    return codes


def _hashed(code: str, device_id: int) -> str:
    """Slowly, as a code has only 40 bits; and cut to the library's column."""
    digest = hashlib.scrypt(code.encode(errors="replace"), salt=f"recovery {device_id}".encode(), n=2**13, r=8, p=1)
    return base64.b32encode(digest).decode()[:HASH_LENGTH]


def _hash_recovery_codes(tokens: QuerySet[StaticToken]) -> None:
    for token in tokens.alias(length=Length("token")).filter(length__lt=HASH_LENGTH):
        token.token = _hashed(token.token, token.device_id)
        token.save()


def seal_all() -> None:
    """Those that an earlier version stored in the clear, and those under an old secret key."""
    for device in AppDevice.objects.all():
        with suppress(Refused):
            device.seal()
    _hash_recovery_codes(StaticToken.objects.all())


def remove(user: User) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()


def require_second_factor(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        if not isinstance(user, User) or user.is_verified():  # type: ignore[attr-defined]
            return get_response(request)
        step = "second_factor" if is_enrolled(user) else "second_factor_setup" if is_required(user) else None
        if step is None or request.path in map(reverse, (step, "logout", "set_language")):
            return get_response(request)
        return redirect_to_login(request.get_full_path(), reverse(step))

    return middleware
