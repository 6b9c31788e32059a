from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.values.roles import Scope


class Visit(models.Model):
    """What a reader found at a meter, as their phone sent it. It is kept even if it cannot be used."""

    class Obstacle(models.TextChoices):
        NOBODY = "nobody", _("Nobody at home")
        LOCKED = "locked", _("Locked, or out of reach")
        DOG = "dog", _("Dog or other danger")
        REFUSED = "refused", _("Entry refused")
        UNREADABLE = "unreadable", _("Meter damaged or unreadable")
        NOT_FOUND = "not_found", _("Meter or address not found")
        OTHER = "other", _("Another reason")

    class State(models.TextChoices):
        APPLIED = "applied", _("Recorded")
        NO_ACCESS = "no_access", _("No access")
        REPLACED = "replaced", _("Corrected by the reader")
        TO_REVIEW = "to_review", _("To review")
        REVIEWED = "reviewed", _("Reviewed")

    # Made by the phone, so that a visit sent twice is stored once.
    key = models.UUIDField(unique=True)
    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    meter = models.ForeignKey("customers.Meter", models.PROTECT, null=True, related_name="+", verbose_name=_("meter"))
    order = models.ForeignKey("customers.ServiceRequest", models.PROTECT, null=True, related_name="visits")
    reader = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("meter reader")
    )
    visited_at = models.DateTimeField(_("visited"))
    received_at = models.DateTimeField(auto_now_add=True)
    # By register, as typed.
    dials = models.JSONField(default=dict)
    # The phone doubted a figure, and the reader said that it is right.
    is_confirmed = models.BooleanField(default=False)
    obstacle = models.CharField(_("reason"), max_length=12, choices=Obstacle, blank=True)
    note = models.CharField(_("note"), max_length=500, blank=True)
    photo = models.CharField(max_length=64, blank=True)
    state = models.CharField(_("status"), max_length=10, choices=State)
    # Messages that say why it could not be used.
    problems = models.JSONField(default=list)

    scope = Scope()

    class Meta:
        verbose_name = _("reader's visit")
        verbose_name_plural = _("readers' visits")
        indexes = [models.Index(fields=["utility"], condition=Q(state="to_review"), name="visits_to_review")]

    def __str__(self) -> str:
        return f"{self.contract} · {self.utility.day_of(self.visited_at)}"
