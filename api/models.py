from datetime import datetime

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.values.roles import MANAGERS, Scope


class Token(models.Model):
    """Acts as its user, in one utility, within its scopes. Only a hash of the secret is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("user"))
    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    name = models.CharField(_("name"), max_length=100)
    scopes = ArrayField(models.CharField(max_length=30), verbose_name=_("scopes"))
    sha256 = models.CharField(max_length=64, unique=True)
    hint = models.CharField(_("ends in"), max_length=4)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    last_date = models.DateField(_("last day"), null=True)
    used_at = models.DateTimeField(_("last used"), null=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True)

    scope = Scope(readers=MANAGERS, owner="user")

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name

    def has_expired(self, now: datetime) -> bool:
        return self.last_date is not None and self.last_date < self.utility.day_of(now)


class Answer(models.Model):
    """What a write with an idempotency key was answered."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, db_index=False, related_name="+")
    key = models.CharField(max_length=200)
    # Of the request.
    sha256 = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "user", "key"], name="one_answer_a_key")]

    def __str__(self) -> str:
        return self.key
