from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models.triggers import frozen
from core.values.roles import MANAGERS, Scope


class AccessRecord(models.Model):
    """Someone saw a page or took a file."""

    class Action(models.TextChoices):
        VIEW = "view", _("Viewed")
        DOWNLOAD = "download", _("Downloaded")
        FLAG = "flag", _("Flagged approval")

    utility = models.ForeignKey("core.Utility", models.PROTECT, null=True, verbose_name=_("utility"))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("user"))
    created_at = models.DateTimeField(_("when"), auto_now_add=True)
    action = models.CharField(_("action"), max_length=10, choices=Action)
    subject = models.CharField(_("what"), max_length=200, blank=True)
    path = models.CharField(_("page"), max_length=300)
    # The name of the API token, if one was used.
    token = models.CharField(_("API token"), max_length=100, blank=True)
    address = models.CharField(_("network address"), max_length=45, blank=True)

    scope = Scope(readers=MANAGERS)

    class Meta:
        verbose_name = _("access")
        verbose_name_plural = _("access log")
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.user} · {self.subject or self.path}"
