"""Limits on tries at registering. A try counts whether or not it names a real contract, so a limit reveals nothing."""

import hashlib
from datetime import datetime, timedelta

from django.db import transaction

from core.storage.database import lock
from core.values.text import squash
from customers.models import Attempt

# So many, in so long. Many customers of one mobile network may share an address.
BY_CONTRACT = (5, timedelta(days=1))
BY_ADDRESS = (30, timedelta(hours=1))


@transaction.atomic
def admit(*, utility: str, contract: str, address: str, now: datetime) -> bool:
    """Counts the try, unless it is one too many."""
    limits = {_key("contract", utility, squash(contract)): BY_CONTRACT, _key("address", address): BY_ADDRESS}
    lock("attempts")
    Attempt.objects.filter(created_at__lt=now - BY_CONTRACT[1]).delete()
    for key, (most, within) in limits.items():
        if Attempt.objects.filter(key=key, created_at__gt=now - within).count() >= most:
            return False
    Attempt.objects.bulk_create(Attempt(key=key, created_at=now) for key in limits)
    return True


def _key(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
