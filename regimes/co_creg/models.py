from django.db import models
from django.utils.translation import gettext_lazy as _

from regime_kit.app import ExactField, Recorded, Scope


class OfARetailer(Recorded):
    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)
    withdraw = models.BooleanField(_("withdrawn"), default=False)

    scope = Scope()

    class Meta(Recorded.Meta):
        abstract = True


class UnitCost(OfARetailer):
    level = models.CharField(_("voltage level"), max_length=40)
    month = models.DateField(_("month"))
    G = ExactField("G")
    T = ExactField("T")
    D = ExactField("D")
    Cv = ExactField("Cv")
    PR = ExactField("PR")
    R = ExactField("R")
    COT = ExactField("COT", null=True)
    discount = ExactField(_("discount"), null=True)
    published_date = models.DateField(_("published on"), null=True)
    E1 = ExactField("E1", null=True)
    E2 = ExactField("E2", null=True)
    E3 = ExactField("E3", null=True)

    class Meta(OfARetailer.Meta):
        verbose_name = _("unit cost")
        verbose_name_plural = _("unit costs")

    def __str__(self) -> str:
        return f"{self.level} · {self.month:%Y-%m}"


class HourlyCost(OfARetailer):
    level = models.CharField(_("voltage level"), max_length=40)
    month = models.DateField(_("month"))
    hour = models.PositiveSmallIntegerField(_("hour"))
    band = models.CharField(_("band"), max_length=10)
    G = ExactField("G", null=True)
    T = ExactField("T", null=True)
    D = ExactField("D", null=True)
    load = ExactField(_("load of the level"))
    frontier_load = ExactField(_("load at the retailer's frontiers"))

    class Meta(OfARetailer.Meta):
        verbose_name = _("hourly cost")
        verbose_name_plural = _("hourly costs")

    def __str__(self) -> str:
        return f"{self.level} · {self.month:%Y-%m} · {self.hour}"


class PoolPrice(OfARetailer):
    date = models.DateField(_("date"))
    # Hour 0 starts at midnight.
    hour = models.PositiveSmallIntegerField(_("hour"))
    price = ExactField(_("price"))
    version = models.CharField(_("version"), max_length=10, null=True)  # noqa: DJ001

    class Meta(OfARetailer.Meta):
        verbose_name = _("pool price")
        verbose_name_plural = _("pool prices")
        indexes = [models.Index(fields=["utility", "date", "hour"], name="pool_price_by_hour")]

    def __str__(self) -> str:
        return f"{self.date} · {self.hour}"


class WholesaleLine(OfARetailer):
    month = models.DateField(_("month settled"))
    reference = models.CharField(_("reference"), max_length=60)
    kwh = ExactField("kWh")
    amount = ExactField(_("amount"))
    corrects = models.DateField(_("month corrected"), null=True)

    class Meta(OfARetailer.Meta):
        verbose_name = _("wholesale purchase")
        verbose_name_plural = _("wholesale purchases")

    def __str__(self) -> str:
        return f"{self.month:%Y-%m} · {self.reference}"


class IcrCost(OfARetailer):
    # Empty for the utility's own.
    market = models.CharField(_("market"), max_length=80, blank=True)
    year = models.PositiveSmallIntegerField(_("year"))
    concept = models.CharField(_("concept"), max_length=8)
    amount = ExactField(_("amount"))

    class Meta(OfARetailer.Meta):
        verbose_name = _("ICR cost")
        verbose_name_plural = _("ICR costs")

    def __str__(self) -> str:
        return " · ".join(filter(None, [self.market, str(self.year), self.concept]))


class Call(OfARetailer):
    class Answer(models.TextChoices):
        OPERATOR = "operator", _("An operator")
        MACHINE = "machine", _("A machine")
        NONE = "none", _("Nobody: it was abandoned")

    reference = models.CharField(_("reference"), max_length=60)
    date = models.DateField(_("date"))
    seconds = ExactField(_("seconds of waiting"))
    answered_by = models.CharField(_("answered by"), max_length=8, choices=Answer)
    returned = models.BooleanField(_("returned"), default=False)

    class Meta(OfARetailer.Meta):
        verbose_name = _("call")
        verbose_name_plural = _("calls")
        indexes = [models.Index(fields=["utility", "reference"], name="call_by_reference")]

    def __str__(self) -> str:
        return self.reference
