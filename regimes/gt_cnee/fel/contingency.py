"""Issuing while the certifier cannot be reached (4.1)."""

import secrets
from datetime import datetime
from itertools import count

from regime_kit.app import Utility, Voucher
from regimes.gt_cnee.models import AccessNumber, Contingency

# 5.4: nine digits, at random.
FIRST_NUMBER, NUMBERS = 100_000_000, 900_000_000


def number_of(voucher: Voucher) -> int | None:
    return AccessNumber.objects.filter(voucher=voucher).values_list("number", flat=True).first()


def give_number(voucher: Voucher, now: datetime) -> int:
    """A voucher keeps its number, since the customer may have it on paper."""
    if given := number_of(voucher):
        return given
    outage, _ = Contingency.objects.get_or_create(utility=voucher.utility, ended_at=None, defaults={"started_at": now})
    taken = AccessNumber.objects.filter(contingency__utility=voucher.utility)
    drawn = (FIRST_NUMBER + secrets.randbelow(NUMBERS) for _ in count())
    number = next(each for each in drawn if not taken.filter(number=each).exists())
    AccessNumber.objects.create(contingency=outage, voucher=voucher, number=number)
    return number


def end(utility: Utility, now: datetime) -> None:
    Contingency.objects.filter(utility=utility, ended_at=None).update(ended_at=now)
