from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.models.batches import Recorded
from core.models.fields import ExactField
from core.values.provenance import Standing
from core.values.roles import Scope

STANDINGS = {
    Standing.STATED.value: _("As its source states"),
    Standing.SECOND_HAND.value: _("Second-hand, unverified"),
    Standing.DERIVED.value: _("Derived from another value"),
    Standing.SAMPLE.value: _("Sample"),
}


class DatedValue(Recorded):
    """A value from a day on. One with no utility ships with its regime; one with no value withdraws an earlier row."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, null=True, related_name="+", verbose_name=_("utility"))
    valid_from = models.DateField(_("valid from"))
    valid_until = models.DateField(_("valid until"), null=True)
    value = ExactField(_("value"), null=True)
    source = models.CharField(_("source"), max_length=300, blank=True)
    standing = models.CharField(_("standing"), max_length=12, choices=STANDINGS, default=Standing.STATED.value)
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = Scope(shared_by="batch__regime")
    # The two fields that say what the value is of.
    key_fields: tuple[str, str]

    class Meta(Recorded.Meta):
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_ends_after_it_starts",
                condition=Q(valid_until__isnull=True) | Q(valid_until__gte=F("valid_from")),
            )
        ]

    def __str__(self) -> str:
        return " · ".join(filter(None, [*self.key, str(self.valid_from)]))

    @property
    def key(self) -> tuple[str, str]:
        return getattr(self, self.key_fields[0]), getattr(self, self.key_fields[1])

    def content(self) -> dict[str, Any]:
        """By the import's columns: what a later row for the same key and day may change."""
        return {name: getattr(self, name) for name in ("value", "valid_until", "source", "standing")}


class Parameter(DatedValue):
    name = models.CharField(_("name"), max_length=40)
    applies_to = models.CharField(_("scope"), max_length=100, blank=True)

    key_fields = ("name", "applies_to")

    class Meta(DatedValue.Meta):
        verbose_name = _("parameter")
        verbose_name_plural = _("parameters")


class Formula(DatedValue):
    """A utility's own formula for a charge, in place of the regime's, or for a name that other formulas use."""

    name = models.CharField(_("name"), max_length=40)
    applies_to = models.CharField(_("scope"), max_length=100, blank=True)
    value = models.TextField(_("formula"), null=True)  # noqa: DJ001

    key_fields = ("name", "applies_to")

    class Meta(DatedValue.Meta):
        verbose_name = _("formula")
        verbose_name_plural = _("formulas")


class Charge(DatedValue):
    """One price of a published price list."""

    concept = models.CharField(_("concept"), max_length=40)
    tariff = models.CharField(_("tariff"), max_length=40)

    key_fields = ("concept", "tariff")

    class Meta(DatedValue.Meta):
        verbose_name = _("published price")
        verbose_name_plural = _("price lists")


class ScheduleRow(DatedValue):
    """A line of a tariff's bills, or a value that its lines are worked from. See `tariffs.schedules.rows`."""

    tariff = models.CharField(_("tariff"), max_length=40)
    concept = models.CharField(_("concept"), max_length=40)
    value = models.TextField(_("quantity"), null=True)  # noqa: DJ001
    kind = models.CharField(_("kind"), max_length=10)
    label = models.CharField(_("label"), max_length=100, blank=True)
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    rate = models.TextField(_("rate"), blank=True)
    when = models.TextField(_("condition"), blank=True)
    is_taxed = models.BooleanField(_("taxed"), default=True)
    payee = models.CharField(_("third party"), max_length=100, blank=True)
    clause = models.CharField(_("clause"), max_length=80, blank=True)
    position = models.PositiveIntegerField(_("position"))

    key_fields = ("concept", "tariff")

    class Meta(DatedValue.Meta):
        verbose_name = _("schedule row")
        verbose_name_plural = _("schedule rows")

    def content(self) -> dict[str, Any]:
        dated = super().content()
        texts = {name: getattr(self, name) for name in ("kind", "label", "unit", "rate", "when", "payee", "clause")}
        return {"quantity": dated.pop("value"), **texts, "taxed": self.is_taxed, "position": self.position, **dated}


class TimeBand(Recorded):
    """The start of a band. One with no band withdraws the tariff's bands of that day."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    tariff = models.CharField(_("tariff"), max_length=40)
    valid_from = models.DateField(_("valid from"))
    season_from = models.CharField(_("season"), max_length=10, blank=True)
    days = models.CharField(_("days"), max_length=10)
    start = models.TimeField(_("start"))
    band = models.CharField(_("band"), max_length=24, blank=True)

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("time band")
        verbose_name_plural = _("time bands")

    def __str__(self) -> str:
        return f"{self.tariff} · {self.start:%H:%M} · {self.band}"


class Holiday(Recorded):
    """A day that has Sunday's bands. One with no name withdraws it."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    date = models.DateField(_("date"))
    name = models.CharField(_("name"), max_length=100, blank=True)

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("holiday")
        verbose_name_plural = _("holidays")

    def __str__(self) -> str:
        return f"{self.date} · {self.name}"


DatedModel = type[Parameter | Formula | Charge]
