from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from tablib import Dataset

from regime_kit.app import (
    IMPORT_KINDS,
    DayField,
    RecordedAdmin,
    ScopedAdmin,
    UtilityFilter,
    badge,
    enqueue,
    page,
    right,
    same_names,
    say,
    show_refusal,
    signed_in,
    utility_field,
)
from regime_kit.rules import Refused
from regimes.mexico.country import STYLE
from regimes.mx_sur import price_fetch, tasks
from regimes.mx_sur.models import (
    CapacityCost,
    MarketCost,
    MeasuredDemand,
    Node,
    PriceDay,
    PriceFetch,
    SettledDay,
    ZoneDay,
)

TRACE = {"import": "batch_id", "status": "batch__status"}


def _known(values: Sequence[Decimal | None]) -> list[Decimal]:
    return [value for value in values if value is not None]


def _by_hour(*arrays: Sequence[Any] | None) -> list[tuple[Any, ...]]:
    return list(zip_longest(*(array or () for array in arrays)))


class HourlyAdmin(RecordedAdmin):
    date_hierarchy = "date"
    # The model's arrays, to their headings.
    arrays: Mapping[str, Any]

    @admin.display(description=_("hours"))
    def hours(self, row: Any) -> str:
        hours = _by_hour(*(getattr(row, name) for name in self.arrays))
        return f"{sum(bool(_known(values)) for values in hours)} / {len(hours)}"

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        row = self.find(request, object_id)
        hours = _by_hour(row.file_rows, *(getattr(row, name) for name in self.arrays))
        context = {"row": row, "headings": self.arrays.values(), "hours": hours, "style": STYLE}
        return page(request, "mx_sur/hours.html", str(row), **context, status=self.status(row), origin=self.origin(row))

    def get_data_for_export(self, request: HttpRequest, queryset: Any, **kwargs: Any) -> Any:
        """A row an hour, as the import has them."""
        table = Dataset(headers=[*self.export_columns, "hour", *self.arrays])
        width = len(self.export_columns)
        for row in queryset.values_list(*self.export_columns.values(), *self.arrays):
            hours = enumerate(_by_hour(*row[width:]), 1)
            table.extend([*row[:width], hour, *values] for hour, values in hours if _known(values))
        return table


@admin.register(PriceDay)
class PriceDayAdmin(HourlyAdmin):
    empty_text = _("There are no market prices. Import CENACE's files, or request them.")
    import_kind = "prices"
    arrays = {"prices": _("Price (MXN/MWh)")}
    list_display = ("node", "date", "system", "market", "hours", "shown_lowest", "shown_highest", "status")
    list_filter = ("system", "market")
    search_fields = ("node",)
    ordering = ("-date", "node", "market", "-pk")
    export_columns = {**same_names("system", "market", "node", "date"), **TRACE}

    @admin.display(description=_("lowest"))
    def shown_lowest(self, row: PriceDay) -> str:
        return right(STYLE.number(min(_known(row.prices)), 2))

    @admin.display(description=_("highest"))
    def shown_highest(self, row: PriceDay) -> str:
        return right(STYLE.number(max(_known(row.prices)), 2))


@admin.register(SettledDay)
class SettledDayAdmin(HourlyAdmin):
    empty_text = _("No settled energy has been imported.")
    import_kind = "settlements"
    arrays = {"mda_mwh": _("Day-ahead (MWh)"), "metered_mwh": _("Metered (MWh)"), "settled_mwh": _("Settled (MWh)")}
    list_display = ("contract", "date", "settlement", "hours", "shown_metered", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("contract__code",)
    ordering = ("-date", "contract", "-settlement", "-pk")
    export_columns = {"contract": "contract__code", **same_names("date", "settlement"), **TRACE}

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("contract")

    @admin.display(description=_("Metered (MWh)"))
    def shown_metered(self, row: SettledDay) -> str:
        return right(STYLE.number(sum(_known(row.metered_mwh)), 3))


@admin.register(ZoneDay)
class ZoneDayAdmin(HourlyAdmin):
    empty_text = _("No day-ahead energy has been imported.")
    import_kind = "zone_quantities"
    arrays = {"mda_mwh": _("Day-ahead (MWh)")}
    list_display = ("zone", "date", "settlement", "hours", "shown_total", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("zone",)
    ordering = ("-date", "zone", "-settlement", "-pk")
    export_columns = {**same_names("zone", "date", "settlement"), **TRACE}

    @admin.display(description=_("Day-ahead (MWh)"))
    def shown_total(self, row: ZoneDay) -> str:
        return right(STYLE.number(sum(_known(row.mda_mwh)), 3))


@admin.register(MarketCost)
class MarketCostAdmin(RecordedAdmin):
    empty_text = _("No other market charge has been entered.")
    import_kind = "market_charges"
    typed_entry = True
    date_hierarchy = "date"
    fields = ("date", "concept", "settlement", "shown_amount", "shown_mwh", "origin", "file_row")
    list_display = fields[:-1]
    list_filter = (UtilityFilter,)
    search_fields = ("concept",)
    ordering = ("-date", "concept", "-settlement", "-pk")
    export_columns = {**same_names("date", "settlement", "concept", "amount", "supplier_mwh"), **TRACE}

    @admin.display(description=_("amount"), ordering="amount")
    def shown_amount(self, row: MarketCost) -> str:
        return right(STYLE.money(row.amount))

    @admin.display(description=_("supplier's MWh"))
    def shown_mwh(self, row: MarketCost) -> str:
        return right(STYLE.number(row.supplier_mwh, 3))


class FigureAdmin(RecordedAdmin):
    typed_entry = True
    list_display = fields = ("__str__", "shown_value", "source", "status", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("contract__code", "source")
    ordering = ("-period", "contract", "-pk")
    unit: str

    @admin.display(description=_("value"), ordering="value")
    def shown_value(self, row: MeasuredDemand | CapacityCost) -> str:
        return right(f"{STYLE.number(row.value)} {self.unit}")


@admin.register(MeasuredDemand)
class MeasuredDemandAdmin(FigureAdmin):
    empty_text = _("No measured demand has been entered.")
    import_kind = "demands"
    unit = "kW"
    export_columns = {"contract": "contract__code", "period": "period", "kw": "value", "source": "source", **TRACE}


@admin.register(CapacityCost)
class CapacityCostAdmin(FigureAdmin):
    empty_text = _("No capacity cost has been entered.")
    import_kind = "capacity_costs"
    unit = "MXN"
    export_columns = {
        "contract": "contract__code",
        "year": "period__year",
        "amount": "value",
        "source": "source",
        **TRACE,
    }


@admin.register(Node)
class NodeAdmin(RecordedAdmin):
    empty_text = _("The catalogue of nodes is empty. Import CENACE's.")
    import_kind = "nodes"
    list_display = fields = ("code", "name", "system", "control_region", "load_zone", "division", "status")
    list_filter = ("system", "control_region", "division")
    search_fields = ("code", "name", "load_zone")
    ordering = ("code", "-pk")
    export_columns = {"node": "code", **same_names("name", "system", "control_region", "load_zone", "division")}


@admin.register(PriceFetch)
class PriceFetchAdmin(ScopedAdmin):
    empty_text = _("No prices have been requested from CENACE.")
    list_display = fields = ("first_date", "last_date", "state", "outcome", "author", "created_at")
    list_filter = (UtilityFilter,)
    export_columns = same_names("first_date", "last_date", "succeeded", "created_at")

    @admin.display(description=_("status"))
    def state(self, asked: PriceFetch) -> str:
        states = {None: (_("Running"), "info"), True: (_("Finished"), "good"), False: (_("Interrupted"), "bad")}
        return badge(*states[asked.succeeded])

    @admin.display(description=_("result"))
    def outcome(self, asked: PriceFetch) -> str:
        return format_html_join("", "<div>{}</div>", ([say(message, STYLE)] for message in asked.messages))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        form = forms.Form(request.POST or None)
        form.fields.update(
            utility=utility_field(request.user, serves=IMPORT_KINDS["prices"].serves),
            first_date=DayField(label=_("First day")),
            last_date=DayField(label=_("Last day")),
        )
        if form.is_valid():
            try:
                price_fetch.span(form.cleaned_data["first_date"], form.cleaned_data["last_date"])
                enqueue(
                    tasks.fetch_prices, PriceFetch.objects.create(**form.cleaned_data, author=signed_in(request)).pk
                )
                return redirect("admin:mx_sur_pricefetch_changelist")
            except Refused as refusal:
                show_refusal(request, refusal)
        hint = _(
            "Fetches both markets' prices for the nodes and zones of the loads in service on those days. "
            "This client has been tried only against a stand-in for CENACE's service."
        )
        return page(request, "core/form.html", _("Fetch prices from CENACE"), form=form, submit=_("Fetch"), hint=hint)
