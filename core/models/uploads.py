from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.files.instructions import Instructions, Remembered
from core.values.roles import Scope


class Upload(models.Model):
    """Files on their way in. See `core.imports.uploads`."""

    class Stage(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        CHECKED = "checked", _("Checked")
        LOADING = "loading", _("Loading")
        LOADED = "finished", _("Finished")

    RUNNING = (Stage.CHECKING, Stage.LOADING)

    utility = models.ForeignKey("core.Utility", models.PROTECT, null=True, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    channel = models.CharField(max_length=10)
    language = models.CharField(max_length=10)
    # Their names.
    files = models.JSONField()
    is_large = models.BooleanField(default=False)
    instructions = models.JSONField(default=dict)
    options = models.JSONField(default=dict)
    is_confirmed = models.BooleanField(default=False, db_default=False)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.CHECKING)
    # Counts the times that work on it was started. Only the latest may report.
    turn = models.PositiveIntegerField(default=0)
    progress = models.JSONField(default=dict)
    results = models.JSONField(default=list)
    active_at = models.DateTimeField(default=timezone.now)

    scope = Scope()

    def __str__(self) -> str:
        return ", ".join(self.files[:3]) + ("…" if len(self.files) > 3 else "")

    @property
    def is_running(self) -> bool:
        return self.stage in self.RUNNING


class SavedMapping(models.Model):
    """How to read a utility's files of one kind that have this header."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    kind = models.CharField(_("kind"), max_length=40)
    name = models.CharField(_("name"), max_length=100)
    header = models.JSONField()
    instructions = models.JSONField()
    options = models.JSONField()
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    saved_at = models.DateTimeField(_("saved"), auto_now=True)

    scope = Scope()

    class Meta:
        verbose_name = _("saved mapping")
        verbose_name_plural = _("saved mappings")
        ordering = ["-saved_at"]
        constraints = [models.UniqueConstraint(fields=["utility", "kind", "name"], name="one_mapping_a_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def remembered(self) -> Remembered:
        return Remembered(self.name, self.header, Instructions(**self.instructions))
