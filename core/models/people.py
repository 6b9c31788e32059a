from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.models.utilities import Utility
from core.values.roles import MANAGERS, Role, Scope


class User(AbstractUser):
    """A person who signs in. Memberships decide what they may do; Django's groups and `is_staff` play no part."""

    reset_asked_at = models.DateTimeField(null=True, editable=False)

    history = HistoricalRecords(excluded_fields=["password", "last_login", "reset_asked_at"])

    scope = Scope(utility=None, readers=frozenset())
    # For the length of a request. See `core.web.current`.
    current_utility: Utility | None = None

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def grants(self) -> list["Membership"]:
        return list(self.memberships.select_related("utility").order_by("pk"))


class Membership(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships", verbose_name=_("user"))
    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    role = models.CharField(_("role"), max_length=20, choices=Role)
    history = HistoricalRecords()

    scope = Scope(readers=MANAGERS)

    class Meta:
        verbose_name = _("role")
        verbose_name_plural = _("roles")
        constraints = [models.UniqueConstraint(fields=["user", "utility"], name="one_role_a_utility")]

    def __str__(self) -> str:
        return f"{self.user} · {self.get_role_display()} · {self.utility.code}"
