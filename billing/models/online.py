"""Paying online, on a provider's own pages."""

import uuid

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.accounts import OWN
from core.values.roles import MANAGERS, Scope


class Gateway(models.Model):
    """A utility's account with a payment provider. Both secrets are in `core.storage.vault`'s form."""

    utility = models.OneToOneField("core.Utility", models.PROTECT, related_name="+")
    provider = models.CharField(_("provider"), max_length=20)
    token = models.TextField(blank=True)
    signing_secret = models.TextField(blank=True)
    # While it is off, no new checkout starts, and news of the earlier ones still counts.
    is_on = models.BooleanField(default=True)

    scope = Scope(readers=MANAGERS)

    def __str__(self) -> str:
        return self.provider


class Checkout(models.Model):
    """A customer was sent to the provider, to pay this much."""

    key = models.UUIDField(default=uuid.uuid4, unique=True)
    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+")
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+")
    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="+")
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # The provider's last word on it: a `billing.payments.online.provider.Standing`.
    standing = models.CharField(max_length=12, blank=True)
    payment = models.ForeignKey("billing.Payment", models.PROTECT, null=True, related_name="+")

    scope = OWN

    def __str__(self) -> str:
        return str(self.key)
