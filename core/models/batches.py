"""Batches, the unit in which inputs arrive, and the base of the rows that they bring.

Rows are only ever added. A batch takes the next *revision* when it comes into force, and a document stores the revision
that it was rated at, so "the inputs as they stood then" is a filter.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.models.triggers import frozen, refuse_inserts
from core.values.roles import Scope


class Batch(models.Model):
    class Status(models.TextChoices):
        LOADING = "loading", _("Loading")
        DRAFT = "draft", _("Awaiting approval")
        IN_FORCE = "in_force", _("In force")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Channel(models.TextChoices):
        COMMAND = "command", _("Command line")
        BROWSER = "browser", _("Browser")
        API = "api", _("API")
        SHIPPED = "shipped", _("Shipped with Pliego")
        COMPUTED = "computed", _("Computed by Pliego")
        SERVICE = "service", _("Web service")

    VOID = (Status.REJECTED, Status.WITHDRAWN)
    # Through these, tariff data waits for a second person.
    REVIEWED = (Channel.BROWSER, Channel.API, Channel.COMPUTED)
    UNATTENDED = (Channel.SHIPPED, Channel.COMPUTED, Channel.SERVICE)

    utility = models.ForeignKey("core.Utility", models.PROTECT, null=True, verbose_name=_("utility"))
    regime = models.CharField(_("regime"), max_length=20, blank=True)
    kind = models.CharField(_("kind"), max_length=40)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.LOADING)
    revision = models.BigIntegerField(_("revision"), null=True, unique=True)
    # Its withdrawal's revision, from which its rows no longer count.
    until_revision = models.BigIntegerField(null=True)
    withdraws = models.ForeignKey("self", models.PROTECT, null=True, related_name="withdrawals")
    file_name = models.CharField(_("file"), max_length=255, blank=True)
    sha256 = models.CharField("SHA-256", max_length=64, blank=True, db_index=True)
    # What besides its bytes decided how the file was read: a digest, and the same for people.
    reading = models.CharField(max_length=200, blank=True)
    how = models.JSONField(default=list)
    added = models.PositiveIntegerField(_("new"), default=0)
    changed = models.PositiveIntegerField(_("changed"), default=0)
    unchanged = models.PositiveIntegerField(_("unchanged"), default=0)
    changes = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided"), null=True)
    # Its author was the only manager of a utility that had issued no invoice.
    is_self_approved = models.BooleanField(default=False, db_default=False)
    comment = models.CharField(_("comment"), max_length=500, blank=True)

    scope = Scope(shared_by="regime")

    class Meta:
        verbose_name = _("import or change")
        verbose_name_plural = _("imports and changes")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                name="revision_when_in_force",
                condition=Q(status="in_force", revision__isnull=False, until_revision=None)
                | Q(
                    status="withdrawn",
                    revision__isnull=False,
                    until_revision__isnull=False,
                    until_revision__gt=F("revision"),
                )
                | ~Q(status__in=["in_force", "withdrawn"]) & Q(revision=None, until_revision=None),
            ),
            models.CheckConstraint(
                name="approved_by_a_second_person",
                condition=~Q(status="in_force")
                | Q(decided_by__isnull=True)
                | ~Q(decided_by=F("author"))
                | Q(is_self_approved=True),
            ),
        ]
        triggers = [
            frozen(pgtrigger.Q(old__status__in=["rejected", "withdrawn"])),
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete, condition=pgtrigger.Q(old__status="in_force")),
            pgtrigger.Protect(
                name="only_withdrawn",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.status = 'in_force' AND (NEW.status <> 'withdrawn' OR"
                    " to_jsonb(NEW) - 'status' - 'until_revision' <> to_jsonb(OLD) - 'status' - 'until_revision')"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.file_name}".strip()


_hidden = ContextVar[int | None]("hidden batch", default=None)
_added = ContextVar[tuple[int, ...]]("added batches", default=())


@contextmanager
def supposing_without(batch: Batch) -> Iterator[None]:
    """Inputs are read as if that batch had never come."""
    token = _hidden.set(batch.pk)
    try:
        yield
    finally:
        _hidden.reset(token)


@contextmanager
def supposing_with(*batches: int) -> Iterator[None]:
    """Inputs are read as if those batches, which are not in force, had come last."""
    token = _added.set((*_added.get(), *batches))
    try:
        yield
    finally:
        _added.reset(token)


class RecordedQuerySet(models.QuerySet):
    def as_of(self, revision: int) -> Self:
        """The rows in force at that revision, oldest first, so that a later one overrides an earlier one."""
        lasts = Q(batch__until_revision=None) | Q(batch__until_revision__gt=revision)
        counts = Q(lasts, batch__revision__lte=revision)
        rows = self.filter(counts | Q(batch__in=added) if (added := _added.get()) else counts)
        rows = rows.order_by("batch__revision", "pk")
        return rows.exclude(batch=hidden) if (hidden := _hidden.get()) else rows

    def in_force(self) -> Self:
        return self.filter(batch__status=Batch.Status.IN_FORCE)


class Recorded(models.Model):
    """An input that is superseded, never overwritten."""

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="+", verbose_name=_("import or change"))

    objects = RecordedQuerySet.as_manager()

    class Meta:
        abstract = True
        triggers = [
            frozen(),
            refuse_inserts(
                name="only_while_loading",
                found_by=("SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)"),
                error="a closed batch takes no more rows",
            ),
        ]
