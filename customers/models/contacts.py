from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models.triggers import frozen
from core.values.roles import Scope
from customers.models.requests import ServiceRequest


class Contact(models.Model):
    """A call, a visit or a letter that needed no request, or a change that the customer made in the portal."""

    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="contacts")
    channel = models.CharField(_("channel"), max_length=10, choices=ServiceRequest.Channel)
    text = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    scope = Scope(utility="customer__utility")

    class Meta:
        ordering = ["-pk"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return self.text[:40]


class Attempt(models.Model):
    """A try at registering in the portal. `key` is a digest of who tried, or of the contract that they named."""

    key = models.CharField(max_length=64, db_index=True)
    created_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key
