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


DatedModel = type[Parameter | Formula | Charge]
