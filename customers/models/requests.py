from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.models.triggers import frozen
from core.values.roles import FILERS, Scope


class ServiceRequest(models.Model):
    """A request, service order or claim. Its type, in `customers.requests.types`, says which, and what closing does."""

    class Channel(models.TextChoices):
        COUNTER = "counter", _("In person")
        PHONE = "phone", _("Telephone")
        EMAIL = "email", _("Email")
        LETTER = "letter", _("Letter")
        SOCIAL = "social", _("Social networks")
        PORTAL = "portal", _("Portal")
        INTERNAL = "internal", _("The utility itself")

    class State(models.TextChoices):
        RECEIVED = "received", _("Received")
        IN_PROGRESS = "in_progress", _("In progress")
        CLOSED = "closed", _("Concluded")

    class Outcome(models.TextChoices):
        DONE = "done", _("Carried out")
        UPHELD = "upheld", _("Upheld")
        PARTLY_UPHELD = "partly_upheld", _("Partly upheld")
        REJECTED = "rejected", _("Not upheld")
        CANCELLED = "cancelled", _("Called off")

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    type = models.CharField(_("type"), max_length=30)
    contract = models.ForeignKey(
        "customers.Contract", models.PROTECT, null=True, related_name="requests", verbose_name=_("contract")
    )
    customer = models.ForeignKey(
        "customers.Customer", models.PROTECT, null=True, related_name="requests", verbose_name=_("customer")
    )
    applicant = models.CharField(_("applicant"), max_length=200, blank=True)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    description = models.TextField(_("description"))
    # What the applicant stated of the values that carrying it out asks for, as text.
    stated = models.JSONField(default=dict)
    received_date = models.DateField(_("received on"))
    due_date = models.DateField(_("deadline"), null=True)
    # A message that says how the deadline was counted.
    counted = models.JSONField(null=True)
    state = models.CharField(_("status"), max_length=12, choices=State, default=State.RECEIVED)
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("assigned to")
    )
    outcome = models.CharField(_("outcome"), max_length=14, choices=Outcome, blank=True)
    resolution = models.TextField(_("answer"), blank=True)
    closed_date = models.DateField(_("concluded on"), null=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    history = HistoricalRecords(excluded_fields=["counted", "stated"])
    scope = Scope(readers=FILERS, owner="customer__accesses__user")

    class Meta:
        verbose_name = _("request, order or claim")
        verbose_name_plural = _("requests, orders and claims")
        indexes = [models.Index(fields=["utility", "due_date"], condition=Q(closed_date=None), name="open_requests")]
        constraints = [
            models.CheckConstraint(
                name="closed_with_an_outcome",
                condition=Q(state="closed", closed_date__isnull=False, closed_date__gte=F("received_date"))
                & ~Q(outcome="")
                | ~Q(state="closed") & Q(closed_date=None, outcome=""),
            )
        ]

    def __str__(self) -> str:
        return f"S-{self.pk:06}"


class RequestNote(models.Model):
    """A remark or a file, added while a request is worked on."""

    request = models.ForeignKey(ServiceRequest, models.PROTECT, related_name="notes")
    text = models.TextField(blank=True)
    file_name = models.CharField(max_length=255, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    # Whether the customer sees it.
    is_shared = models.BooleanField(default=False)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    scope = Scope(utility="request__utility", readers=FILERS, owner="request__customer__accesses__user")

    class Meta:
        ordering = ["pk"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return self.file_name or self.text[:40]


class Disconnection(models.Model):
    """Supply is off from `cut_date` to the eve of `restored_date`."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="disconnections")
    order = models.OneToOneField(ServiceRequest, models.PROTECT, related_name="+")
    cut_date = models.DateField()
    restored_date = models.DateField(null=True)

    class Meta:
        ordering = ["cut_date", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["contract"], condition=Q(restored_date=None), name="one_cut_at_a_time"),
            models.CheckConstraint(name="restored_after_cut", condition=Q(restored_date__gte=F("cut_date"))),
        ]

    def __str__(self) -> str:
        return f"{self.contract} · {self.cut_date}"
