from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property

import pgtrigger
from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.rating.rater import Concept, concepts_of
from core.models.triggers import frozen
from core.values.roles import EVERY_ROLE, Scope


class Regulator(models.Model):
    """Whom a regime's filings are addressed to, from a day on."""

    regime = models.CharField(_("regime"), max_length=20)
    valid_from = models.DateField(_("valid from"))
    name = models.CharField(_("name"), max_length=200)
    source = models.CharField(_("source"), max_length=300)
    history = HistoricalRecords()

    scope = Scope(utility=None)

    class Meta:
        verbose_name = _("regulator")
        verbose_name_plural = _("regulators")
        ordering = ["regime", "-valid_from"]
        constraints = [models.UniqueConstraint(fields=["regime", "valid_from"], name="one_regulator_a_day")]

    def __str__(self) -> str:
        return self.name


class Filing(models.Model):
    """One report on one subject, such as a service or a quarter. It exists once someone has worked on it."""

    utility = models.ForeignKey("core.Utility", models.PROTECT)
    report = models.CharField(max_length=40)
    subject = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "report", "subject"], name="one_filing_a_subject")]

    def __str__(self) -> str:
        return f"{self.report} {self.subject}"


class Attachment(models.Model):
    filing = models.ForeignKey(Filing, models.PROTECT, related_name="attachments")
    slot = models.CharField(max_length=40)
    # For the regulator's receipt, which no package holds: the one that it acknowledges.
    package = models.ForeignKey("reports.Package", models.PROTECT, null=True, related_name="receipts")
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Left out of later packages. The file stays, since an earlier package may hold it.
    is_withdrawn = models.BooleanField(default=False)

    scope = Scope(utility="filing__utility", readers=EVERY_ROLE)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.file_name


class Package(models.Model):
    """A report as it was made. Once marked as filed, the database refuses any change to it."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="packages")
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    made_date = models.DateField()
    due_date = models.DateField(null=True)
    # The documents, attachments and facts that it holds, to tell later whether it still says everything.
    contents = models.JSONField()
    missing = models.JSONField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    filed_date = models.DateField(null=True)
    filed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    receipt = models.CharField(max_length=100, blank=True)

    scope = Scope(utility="filing__utility", readers=EVERY_ROLE)

    class Meta:
        ordering = ["pk"]
        triggers = [frozen(pgtrigger.Q(old__filed_date__isnull=False))]

    def __str__(self) -> str:
        return self.file_name


class Audit(models.Model):
    """See `reports.audits`."""

    class Status(models.TextChoices):
        RUNNING = "running", _("Running")
        DONE = "done", _("Finished")
        REFUSED = "refused", _("Failed")

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    is_regulators = models.BooleanField()
    # The kind, name and SHA-256 of each, the bills first.
    files = models.JSONField()
    instructions = models.JSONField()
    # The other system's names for concepts, each with its code here.
    names = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    # How the files were read, or why they were refused.
    notes = models.JSONField(default=list)
    bills = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    billed = models.DecimalField(max_digits=24, decimal_places=2, default=0)
    created_at = models.DateTimeField(auto_now_add=True)
    active_at = models.DateTimeField(auto_now_add=True)

    scope = Scope(readers=EVERY_ROLE)

    class Meta:
        verbose_name = _("audit")

    def __str__(self) -> str:
        return f"#{self.pk} {self.files[0]['name']}"

    @cached_property
    def concepts(self) -> Mapping[str, Concept]:
        return concepts_of(self.utility)

    @property
    def tone(self) -> str:
        return {"running": "info", "done": "good", "refused": "bad"}[self.status]


class Difference(models.Model):
    """A concept of a bill that is not what the regulation gives. With nothing `allowed`, a bill that was not rated."""

    audit = models.ForeignKey(Audit, models.PROTECT, related_name="differences")
    contract = models.CharField(max_length=40)
    period = models.DateField()
    concept = models.CharField(max_length=100)
    billed = models.DecimalField(max_digits=24, decimal_places=2)
    allowed = models.DecimalField(max_digits=24, decimal_places=2, null=True)
    clause = models.CharField(max_length=200)
    cause = models.JSONField(null=True)
    workings = models.JSONField(default=list)

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.contract} · {self.concept}"

    @property
    def excess(self) -> Decimal:
        return self.billed - (self.allowed or 0)
