from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.models.batches import Recorded
from core.models.fields import ExactField
from core.models.words import word_index
from core.values.roles import Scope

OF_A_METER = Scope(utility="meter__utility")


class Meter(models.Model):
    """A meter's time at one supply point. On the day of a swap, both the old and the new one are read."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    contract = models.ForeignKey(
        "customers.Contract", models.PROTECT, related_name="meters", verbose_name=_("contract")
    )
    serial = models.CharField(_("meter"), max_length=40)
    digits = models.PositiveSmallIntegerField(_("digits"), null=True)
    multiplier = ExactField(_("multiplier"), default=1)
    seals = models.CharField(_("seals"), max_length=200, blank=True)
    sealed_by = models.CharField(_("sealed by"), max_length=200, blank=True)
    # Empty for the meter that the contract began with.
    installed_date = models.DateField(_("installed"), null=True)
    removed_date = models.DateField(_("removed"), null=True)
    # The swap fell on a regular reading. Otherwise its readings do not end a billing period.
    closes_period = models.BooleanField(_("its installation closed a period"), default=False)
    history = HistoricalRecords()

    scope = Scope()

    class Meta:
        verbose_name = _("meter")
        verbose_name_plural = _("meters")
        indexes = [word_index("serial", "seals", name="meter_words")]
        constraints = [
            models.UniqueConstraint(fields=["utility", "serial", "contract"], name="one_stay_a_meter_and_contract"),
            models.CheckConstraint(name="removed_after_installed", condition=Q(removed_date__gt=F("installed_date"))),
            models.CheckConstraint(name="multiplier_above_zero", condition=Q(multiplier__gt=0)),
        ]

    def __str__(self) -> str:
        return self.serial


class Reading(Recorded):
    """A register on a day. A later row for the same three corrects it; one with no value withdraws it."""

    meter = models.ForeignKey(Meter, models.PROTECT, db_index=False, verbose_name=_("meter"))
    date = models.DateField(_("date"))
    register = models.CharField(_("register"), max_length=40)
    value = ExactField(_("value"), null=True)
    is_estimate = models.BooleanField(_("estimated"), default=False)
    # After a gap in a history of use, the dial starts afresh. The use since the reading before is `use`, if known.
    is_restart = models.BooleanField(db_default=False)
    use = ExactField(null=True)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = OF_A_METER

    class Meta(Recorded.Meta):
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        indexes = [
            models.Index(fields=["meter", "date"], name="reading_by_meter_and_day"),
            models.Index(fields=["date", "id"], name="reading_by_day"),
        ]

    def __str__(self) -> str:
        return f"{self.meter} · {self.date} · {self.register}"


class IntervalDay(Recorded):
    """A local day's intervals, in order, with an hour more or less when clocks change. The latest row counts."""

    meter = models.ForeignKey(Meter, models.PROTECT, db_index=False, verbose_name=_("meter"))
    date = models.DateField(_("date"))
    step = models.PositiveSmallIntegerField(_("minutes"), db_default=15)
    kwh = ArrayField(ExactField(null=True))
    # Each of these is empty if the day has none of it.
    kvarh = ArrayField(ExactField(null=True))
    kwh_export = ArrayField(ExactField(null=True), db_default=[])
    kvarh_capacitive = ArrayField(ExactField(null=True), db_default=[])
    # Places in the arrays.
    estimated = ArrayField(models.PositiveSmallIntegerField())
    total = ExactField("kWh")
    gaps = models.PositiveSmallIntegerField(_("gaps"))

    scope = OF_A_METER

    class Meta(Recorded.Meta):
        verbose_name = _("day of intervals")
        verbose_name_plural = _("intervals")
        indexes = [
            models.Index(fields=["meter", "date"], name="intervals_by_meter_and_day"),
            models.Index(fields=["date", "id"], name="intervals_by_day"),
        ]

    def __str__(self) -> str:
        return f"{self.meter} · {self.date}"


class Acceptance(Recorded):
    """Staff found a period's unusual use to be true. It lapses if that use changes."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    end_date = models.DateField(_("closing date"))
    quantity = ExactField(_("use"))
    reason = models.CharField(_("reason"), max_length=200)

    scope = Scope(utility="contract__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("accepted use")
        verbose_name_plural = _("accepted uses")

    def __str__(self) -> str:
        return f"{self.contract} · {self.end_date}"
