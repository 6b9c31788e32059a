import pgtrigger
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.values.periods import month_name
from core.values.roles import Scope
from core.values.rule_versions import FIRST
from core.values.wording import say


class Run(models.Model):
    """A pass over all of a utility's contracts. Its state is here and in its chunks, never in the broker."""

    class Kind(models.TextChoices):
        BILL = "bill", _("Billing")
        REBILL = "rebill", _("Rebilling")
        VALIDATE = "validate", _("Validation")
        VERIFY = "verify", _("Verification")
        WHAT_IF = "what_if", _("What if")
        PRINT = "print", _("Printing")
        REISSUE = "reissue", _("Cancellation and re-issue")
        CANCEL = "cancel", _("Cancellation")
        SETTLE = "settle", _("Pending charges")

    class Status(models.TextChoices):
        RUNNING = "running", _("Running")
        DONE = "done", _("Finished")
        FAILED = "failed", _("Interrupted")

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    period = models.DateField(_("period"), null=True)
    issue_date = models.DateField(_("issue date"))
    is_preview = models.BooleanField(_("preview"), default=False)
    # What else its kind was asked.
    options = models.JSONField(default=dict)
    # As it was when the run was planned.
    rules_version = models.CharField(max_length=12, db_default=str(FIRST))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.RUNNING)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    started_at = models.DateTimeField(_("started"), auto_now_add=True)
    # When its chunks were last queued, or one of them last ended.
    active_at = models.DateTimeField(auto_now_add=True)

    scope = Scope()

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        ordering = ["-pk"]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete, condition=pgtrigger.Q(old__is_preview=False))
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.get_kind_display()} {month_name(self.period) if self.period else ''}".strip()


class Chunk(models.Model):
    """The contracts with ids in a range: one task, and one transaction. To print, some documents of one route."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="chunks")
    first_id = models.BigIntegerField()
    last_id = models.BigIntegerField()
    contracts = models.PositiveIntegerField()
    route = models.CharField(max_length=40, blank=True, db_default="")
    documents = ArrayField(models.BigIntegerField(), null=True)
    # A `billing.runs.tally.Tally`, once done.
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.first_id}–{self.last_id}"

    def covers(self, path: str = "") -> models.Q:
        """Its contracts; or, given the path from a row to its contract, their rows."""
        own = models.Q(**{f"{path}id__range": (self.first_id, self.last_id)})
        return own & models.Q(**{f"{path}route__code": self.route}) if self.route else own


class Troubled(models.Model):
    """A contract's period, and a list of `billing.values.problems.Problem`."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    contract = models.ForeignKey("customers.Contract", models.CASCADE, verbose_name=_("contract"))
    period = models.DateField(_("period"))
    problems = models.JSONField()

    scope = Scope()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.contract} · {month_name(self.period)}"

    @property
    def reason(self) -> str:
        return " ".join(say(problem["cause"]) for problem in self.problems)

    @property
    def cure(self) -> str:
        return " ".join(dict.fromkeys(say(problem["cure"]) for problem in self.problems))


class Finding(Troubled):
    """A row of the validation queue. It is worked out from meter data, and goes once that is mended or billed."""

    holds = models.BooleanField(_("holds the bill"))

    class Meta:
        verbose_name = _("finding")
        verbose_name_plural = _("validation queue")


class Hold(Troubled):
    """An exception: a bill that could not be rated, with its causes and cures. It closes when the bill is."""

    STAMP = "stamp"

    stage = models.CharField(_("stage"), max_length=10, choices=[*Run.Kind.choices, (STAMP, _("Stamping"))])
    # Or one whose voucher was refused. That kind goes when the voucher is tried again.
    voucher = models.OneToOneField("billing.Voucher", models.PROTECT, null=True, related_name="+")
    period_key = models.DateField()
    opened_at = models.DateTimeField(_("opened"), auto_now_add=True)
    closed_by = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+", verbose_name=_("closed by"))

    class Meta:
        verbose_name = _("exception")
        verbose_name_plural = _("exceptions")
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "stage", "period_key"],
                condition=Q(closed_by=None, voucher=None),
                name="one_open_hold_a_bill",
            )
        ]
