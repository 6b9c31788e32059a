from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from regime_kit.app import IMPORT_KINDS, RecordedAdmin, UtilityFilter, badge, entry_url, link, right, same_names
from regime_kit.rules import month_name
from regimes.co_creg import stored
from regimes.co_creg.imports.records import recognised
from regimes.co_creg.models import Call, HourlyCost, IcrCost, PoolPrice, UnitCost, WholesaleLine
from regimes.co_creg.rules.terms import STYLE


def figure(name: str, description: Any = None) -> Any:
    """A column in the regime's own number style."""

    @admin.display(description=description or name, ordering=name)
    def shown(row: Any) -> str:
        return right("" if (value := getattr(row, name)) is None else STYLE.number(value))

    shown.__name__ = name
    return shown


class OfARetailer(RecordedAdmin):
    typed_entry = True
    list_filter: Any = (UtilityFilter, "batch__status")

    @property
    def names(self) -> list[str]:
        return [each.name for each in IMPORT_KINDS[self.import_kind].columns(None) if each.typed]

    @property
    def export_columns(self) -> Any:  # type: ignore[override]
        return {**same_names(*self.names), "import": "batch_id", "status": "batch__status"}

    def get_fields(self, request: Any, obj: Any = None) -> Any:
        return [*self.names, "status", "origin", "correct"]

    @admin.display(description=_("month"), ordering="month")
    def shown_month(self, row: Any) -> str:
        return month_name(row.month)

    @admin.display(description="")
    def correct(self, row: Any) -> str:
        values = {name: getattr(row, name) for name in self.names}
        months = {name: month_name(values[name]) for name in ("month", "corrects") if values.get(name)}
        return link(entry_url(self.import_kind, utility=row.utility.code, **values | months), _("Correct"))

    def get_queryset(self, request: Any) -> Any:
        same = {name: OuterRef(name) for name in ("utility", *stored.KEYS[self.model])}
        later = self.model.objects.in_force().filter(batch__revision__gt=OuterRef("batch__revision"), **same)
        return super().get_queryset(request).select_related("utility").annotate(superseded=Exists(later))

    @admin.display(description=_("status"))
    def status(self, row: Any) -> str:
        if row.superseded or (row.withdraw and row.batch.revision):
            return badge(_("Superseded") if row.superseded else _("Withdrawn"))
        return super().status(row)


@admin.register(UnitCost)
class UnitCostAdmin(OfARetailer):
    empty_text = _("There are no unit costs. Work out the month's, or import those already published.")
    import_kind = "unit_costs"
    list_display = (
        "shown_month",
        "level",
        *map(figure, ("G", "T", "D", "Cv", "PR", "R", "COT")),
        "published_date",
        "status",
        "origin",
        "correct",
    )
    ordering = ("-month", "level", "-pk")
    search_fields = ("level",)


@admin.register(HourlyCost)
class HourlyCostAdmin(OfARetailer):
    empty_text = _("There are no hourly costs. Only users on an hourly option need them.")
    import_kind = "hourly_costs"
    list_display = ("shown_month", "level", "hour", "band", *map(figure, "GTD"), "status", "origin", "correct")
    ordering = ("-month", "level", "hour", "-pk")
    search_fields = ("level",)


@admin.register(PoolPrice)
class PoolPriceAdmin(OfARetailer):
    empty_text = _("There are no pool prices. Self-generators need them: import XM's file.")
    import_kind = "pool_prices"
    list_display = ("date", "hour", figure("price", _("price")), "version", "status", "origin", "correct")
    date_hierarchy = "date"
    ordering = ("-date", "hour", "-pk")


@admin.register(WholesaleLine)
class WholesaleLineAdmin(OfARetailer):
    empty_text = _("No wholesale purchase has been entered.")
    import_kind = "wholesale"
    list_display = (
        "shown_month",
        "reference",
        figure("kwh", "kWh"),
        figure("amount", _("amount")),
        "corrects",
        "status",
        "origin",
        "correct",
    )
    ordering = ("-month", "reference", "-pk")
    search_fields = ("reference",)


@admin.register(IcrCost)
class IcrCostAdmin(OfARetailer):
    empty_text = _("No cost has been entered for the yearly cost report.")
    import_kind = "icr_costs"
    list_display = (
        "concept",
        "description",
        "market",
        "shown_year",
        figure("amount", _("amount")),
        "status",
        "origin",
        "correct",
    )
    ordering = ("-year", "market", "concept", "-pk")
    search_fields = ("market", "concept")

    @admin.display(description=_("description"))
    def description(self, row: IcrCost) -> str:
        return recognised().get(row.concept, "")

    @admin.display(description=_("year"), ordering="year")
    def shown_year(self, row: IcrCost) -> str:
        return str(row.year)


@admin.register(Call)
class CallAdmin(OfARetailer):
    empty_text = _("No call has been entered for the service indicators.")
    import_kind = "calls"
    list_display = (
        "reference",
        "date",
        figure("seconds", _("seconds of waiting")),
        "answered_by",
        "returned",
        "status",
        "origin",
        "correct",
    )
    list_filter = (UtilityFilter, "answered_by")
    date_hierarchy = "date"
    ordering = ("-date", "-pk")
    search_fields = ("reference",)
