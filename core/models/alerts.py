from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models.triggers import frozen
from core.values.roles import Scope


class Alert(models.Model):
    """Something that a utility's managers must hear of. It is emailed to them, and stays on the home page a while."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    created_at = models.DateTimeField(_("when"), auto_now_add=True)
    # A `Message`.
    text = models.JSONField()
    path = models.CharField(_("page"), max_length=300)

    scope = Scope()

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(_("Alert"))
