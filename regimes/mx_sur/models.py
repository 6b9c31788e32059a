"""Market data. Each row holds one operating day; a later row overrides the hours that it has values for."""

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from regime_kit.app import ExactField, Recorded, Scope
from regime_kit.rules import month_name

OF_A_LOAD = Scope(utility="contract__utility")
PUBLIC = Scope(utility=None)


class Node(Recorded):
    code = models.CharField(_("node"), max_length=60, db_index=True)
    name = models.CharField(_("name"), max_length=200)
    system = models.CharField(_("system"), max_length=3)
    control_region = models.CharField(_("control region"), max_length=60)
    load_zone = models.CharField(_("load zone"), max_length=60, db_index=True)
    division = models.CharField(_("division"), max_length=60)

    scope = PUBLIC

    class Meta(Recorded.Meta):
        verbose_name = _("node")
        verbose_name_plural = _("node catalogue")

    def __str__(self) -> str:
        return self.code


class PriceDay(Recorded):
    system = models.CharField(_("system"), max_length=3)
    market = models.CharField(_("market"), max_length=3)
    node = models.CharField(_("node or zone"), max_length=60)
    date = models.DateField(_("date"))
    prices = ArrayField(ExactField(null=True))
    file_rows = ArrayField(models.IntegerField(null=True))

    scope = PUBLIC

    class Meta(Recorded.Meta):
        verbose_name = _("day of prices")
        verbose_name_plural = _("market prices")
        indexes = [models.Index(fields=["node", "date"], name="price_by_node_and_day")]

    def __str__(self) -> str:
        return f"{self.system} {self.market} {self.node} · {self.date}"


class SettledDay(Recorded):
    contract = models.ForeignKey("customers.Contract", models.PROTECT, db_index=False, verbose_name=_("contract"))
    date = models.DateField(_("date"))
    settlement = models.PositiveSmallIntegerField(_("settlement"))
    mda_mwh = ArrayField(ExactField(null=True))
    metered_mwh = ArrayField(ExactField(null=True))
    # With network losses.
    settled_mwh = ArrayField(ExactField(null=True), null=True)
    file_rows = ArrayField(models.IntegerField(null=True))

    scope = OF_A_LOAD

    class Meta(Recorded.Meta):
        verbose_name = _("settled day")
        verbose_name_plural = _("settled energy")
        indexes = [models.Index(fields=["contract", "date"], name="settled_by_contract_and_day")]

    def __str__(self) -> str:
        return f"{self.contract} · {self.date} · {self.settlement}"


class ZoneDay(Recorded):
    """What the supplier bought a day ahead for all its loads in a load zone together."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    zone = models.CharField(_("load zone"), max_length=60)
    date = models.DateField(_("date"))
    settlement = models.PositiveSmallIntegerField(_("settlement"))
    mda_mwh = ArrayField(ExactField(null=True))
    file_rows = ArrayField(models.IntegerField(null=True))

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("day of a zone")
        verbose_name_plural = _("day-ahead energy by zone")
        indexes = [models.Index(fields=["utility", "zone", "date"], name="zone_by_utility_and_day")]

    def __str__(self) -> str:
        return f"{self.zone} · {self.date} · {self.settlement}"


class MarketCost(Recorded):
    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    date = models.DateField(_("date"))
    settlement = models.PositiveSmallIntegerField(_("settlement"))
    concept = models.CharField(_("concept"), max_length=200)
    amount = ExactField(_("amount"))
    supplier_mwh = ExactField(_("supplier's MWh"))
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("market charge")
        verbose_name_plural = _("market charges")
        indexes = [models.Index(fields=["utility", "date"], name="cost_by_utility_and_day")]

    def __str__(self) -> str:
        return f"{self.date} · {self.concept} · {self.settlement}"


class LoadFigure(Recorded):
    """One figure for a load and the month or year that starts on `period`."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    period = models.DateField(_("period"))
    value = ExactField(_("value"))
    source = models.CharField(_("source"), max_length=300, blank=True)
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = OF_A_LOAD

    class Meta(Recorded.Meta):
        abstract = True


class MeasuredDemand(LoadFigure):
    class Meta(LoadFigure.Meta):
        verbose_name = _("measured demand")
        verbose_name_plural = _("measured demands")

    def __str__(self) -> str:
        return f"{self.contract} · {month_name(self.period)}"


class CapacityCost(LoadFigure):
    class Meta(LoadFigure.Meta):
        verbose_name = _("capacity cost")
        verbose_name_plural = _("capacity costs")

    def __str__(self) -> str:
        return f"{self.contract} · {self.period.year}"


class PriceFetch(models.Model):
    """A request to CENACE's price service, made in the browser."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    first_date = models.DateField(_("first day"))
    last_date = models.DateField(_("last day"))
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("author"))
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    succeeded = models.BooleanField(null=True)
    messages = models.JSONField(default=list)

    scope = Scope()

    class Meta:
        verbose_name = _("price request")
        verbose_name_plural = _("requests to CENACE")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.first_date} – {self.last_date}"
