import pgtrigger
from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from regime_kit.app import ExactField, Recorded, Scope, frozen
from regime_kit.rules import month_name


class Purchase(Recorded):
    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    month = models.DateField(_("month"))
    is_social = models.BooleanField(_("Tarifa Social's block"), db_default=False)
    energy_cost = ExactField(_("cost of energy"))
    power_cost = ExactField(_("cost of power"))
    other_cost = ExactField(_("other costs"))
    energy_kwh = ExactField(_("energy (kWh)"))
    power_kw = ExactField(_("maximum demand (kW)"))
    total_energy_kwh = ExactField(_("energy of both blocks (kWh)"))
    total_power_kw = ExactField(_("demand of both blocks (kW)"))

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("month of purchases")
        verbose_name_plural = _("purchases")

    def __str__(self) -> str:
        return month_name(self.month)


class Municipality(models.Model):
    """Contracts and levies name it, so its name never changes."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    name = models.CharField(_("name"), max_length=100)
    sat_code = models.CharField(_("SAT's code"), max_length=4, blank=True)
    history = HistoricalRecords()

    scope = Scope()

    class Meta:
        verbose_name = _("municipality")
        verbose_name_plural = _("municipalities")
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="one_municipality_a_name")]

    def __str__(self) -> str:
        return self.name


class LampCount(Recorded):
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    valid_from = models.DateField(_("valid from"))
    lamp = models.CharField(_("type of lamp"), max_length=100)
    count = models.PositiveIntegerField(_("lamps"))
    watts = ExactField(_("watts each"))
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = Scope(utility="contract__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("lamp count")
        verbose_name_plural = _("lamp inventory")

    def __str__(self) -> str:
        return f"{self.contract} · {self.lamp} · {self.valid_from}"


class Adjustment(models.Model):
    """A computation of new pliego values. They come into force only when a second person approves its `batch`."""

    class Kind(models.TextChoices):
        QUARTERLY = "quarterly", _("Quarterly adjustment")
        SOCIAL = "social", _("Quarterly adjustment of Tarifa Social")
        HALF_YEARLY = "half_yearly", _("Half-yearly indexation")
        YEARLY = "yearly", _("Yearly base prices")

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    effective_date = models.DateField(_("valid from"))
    # Numbers, as text.
    given = models.JSONField()
    figures = models.JSONField(default=dict)
    tables = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    faults = models.JSONField(default=list)
    batch = models.OneToOneField("core.Batch", models.PROTECT, null=True, related_name="+")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    scope = Scope()

    class Meta:
        verbose_name = _("adjustment")
        verbose_name_plural = _("adjustments")
        ordering = ["-effective_date", "-pk"]
        triggers = [frozen(pgtrigger.Q(old__batch__isnull=False))]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.effective_date}"


class Advice(models.Model):
    """§8: what a user's last months would have cost under each tariff open to them."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    review_date = models.DateField(_("date"))
    start_date = models.DateField(_("start"))
    last_date = models.DateField(_("last day"))
    tariff = models.CharField(_("tariff"), max_length=12)
    best = models.CharField(_("best tariff"), max_length=12)
    saving = models.DecimalField(_("saving"), max_digits=18, decimal_places=2)
    load_factor = models.DecimalField(_("load factor"), max_digits=12, decimal_places=4)
    peak_class = models.CharField(_("peak class"), max_length=12)
    free_date = models.DateField(_("may change from"))
    # By tariff, as text.
    costs = models.JSONField()

    scope = Scope(utility="contract__utility")

    class Meta:
        verbose_name = _("tariff review")
        verbose_name_plural = _("tariff reviews")
        constraints = [models.UniqueConstraint(fields=["contract", "review_date"], name="one_advice_a_day")]

    def __str__(self) -> str:
        return f"{self.contract} · {self.review_date}"
