from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from regime_kit.app import ExactField, Recorded, Scope, frozen

OF_A_CONTRACT = Scope(utility="contract__utility")


class MissedReading(Recorded):
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    meter = models.CharField(_("meter"), max_length=40)
    date = models.DateField(_("date"))
    reason = models.CharField(_("reason"), max_length=200)
    second_visit = models.DateField(_("second visit"), null=True)
    evidence = models.CharField(_("notice left, or work order"), max_length=200, blank=True)
    is_withdrawn = models.BooleanField(_("withdrawn"), default=False)

    scope = OF_A_CONTRACT

    class Meta(Recorded.Meta):
        verbose_name = _("missed reading")
        verbose_name_plural = _("missed readings")

    def __str__(self) -> str:
        return f"{self.meter} · {self.date}"


class DailyFlow(Recorded):
    """The flow day that starts at 08:00 on `date`."""

    contract = models.ForeignKey(
        "customers.Contract", models.PROTECT, related_name="+", db_index=False, verbose_name=_("contract")
    )
    date = models.DateField(_("flow day"))
    confirmed_gj = ExactField(_("confirmed (GJ)"))
    injected_gj = ExactField(_("injected (GJ)"))
    delivered_gj = ExactField(_("delivered (GJ)"))
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = OF_A_CONTRACT

    class Meta(Recorded.Meta):
        verbose_name = _("daily flow")
        verbose_name_plural = _("daily flows")
        indexes = [models.Index(fields=["contract", "date"], name="flow_by_contract_and_day")]

    def __str__(self) -> str:
        return f"{self.contract} · {self.date}"


class CashOut(Recorded):
    """A balance account is settled up to this day, before its month ends."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+")
    date = models.DateField()

    def __str__(self) -> str:
        return f"{self.contract} · {self.date}"


class Nomination(models.Model):
    """§3.2.5: a month's order, or a change to some of its days."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    month = models.DateField(_("month"))
    is_change = models.BooleanField(_("a change"))
    # GJ by flow day, as text.
    asked = models.JSONField()
    received_at = models.DateTimeField(_("received on"))
    # Silence confirms it from this instant. None for one that came late.
    answer_by = models.DateTimeField(_("answer by"), null=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    scope = Scope(utility="contract__utility", owner="contract__customer__accesses__user")

    class Meta:
        verbose_name = _("nomination")
        verbose_name_plural = _("nominations")
        ordering = ["received_at", "pk"]
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.contract} · {self.month:%Y-%m}"


class Confirmation(models.Model):
    nomination = models.OneToOneField(Nomination, models.PROTECT, related_name="confirmation")
    # GJ by flow day, as text.
    granted = models.JSONField()
    reason = models.CharField(max_length=200, blank=True)
    given_at = models.DateTimeField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.nomination)
