from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from regime_kit.app import (
    BATCH_TONES,
    CONTENT_TYPES,
    STAFF,
    DayField,
    HistoryAdmin,
    RecordedAdmin,
    ScopedAdmin,
    UtilityFilter,
    badge,
    books,
    column_fields,
    download,
    enqueue,
    entry_url,
    has_role,
    latest_revision,
    link,
    page,
    right,
    same_names,
    say,
    show_refusal,
    signed_in,
    utility_field,
)
from regime_kit.rules import CATALOGUES, Refused
from regimes.gt_cnee import tasks
from regimes.gt_cnee.adjustments import computation, report
from regimes.gt_cnee.imports import FIGURES, Purchases
from regimes.gt_cnee.models import Adjustment, Advice, LampCount, Municipality, Purchase
from regimes.gt_cnee.parameters import STYLE
from regimes.gt_cnee.tariff_review import CHOOSERS


@admin.register(Purchase)
class PurchaseAdmin(RecordedAdmin):
    empty_text = _("No purchase has been entered. The quarterly adjustment needs three months of them.")
    import_kind = "purchases"
    typed_entry = True
    list_display = ("__str__", "is_social", "shown_energy_cost", "shown_power_cost", "shown_kwh", "origin")
    fields = (*FIGURES, "is_social", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("month",)
    ordering = ("-month", "-pk")
    export_columns = {**same_names(*FIGURES), "import": "batch_id", "social": "is_social"}

    @admin.display(description=_("cost of energy"))
    def shown_energy_cost(self, row: Purchase) -> str:
        return right(STYLE.money(row.energy_cost))

    @admin.display(description=_("cost of power"))
    def shown_power_cost(self, row: Purchase) -> str:
        return right(STYLE.money(row.power_cost))

    @admin.display(description="kWh")
    def shown_kwh(self, row: Purchase) -> str:
        return right(STYLE.number(row.energy_kwh))


@admin.register(Municipality)
class MunicipalityAdmin(HistoryAdmin):
    empty_text = _("The list of municipalities is empty. Add those that you serve.")
    import_kind = "municipalities"
    typed_entry = True
    list_display = fields = ("name", "sat_code", "utility", "actions_of")
    list_filter = (UtilityFilter,)
    list_select_related = ("utility",)
    search_fields = ("name", "sat_code")
    ordering = ("utility", "name")
    export_columns = same_names("name", "sat_code")

    @admin.display(description="")
    def actions_of(self, town: Municipality) -> str:
        own = {"utility": town.utility.code}
        links = (
            link(
                entry_url("municipalities", **own, name=town.name, sat_code=town.sat_code, locked="name"), _("Correct")
            ),
            link(f"{reverse('gt_cnee:prices')}?{urlencode(own)}", _("Lighting levy")),
            link(f"{reverse('gt_cnee:settlement')}?{urlencode(own | {'municipality': town.name})}", _("Settle")),
        )
        return format_html_join(" · ", "{}", ([each] for each in links))


@admin.register(LampCount)
class LampCountAdmin(RecordedAdmin):
    empty_text = _("No lamps have been counted. Only unmetered street lighting needs them.")
    import_kind = "lamps"
    typed_entry = True
    list_display = fields = ("contract", "lamp", "valid_from", "count", "watts", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("contract__code", "lamp")
    ordering = ("contract", "lamp", "-valid_from", "-pk")
    export_columns = {
        "contract": "contract__code",
        **same_names("valid_from", "lamp", "count", "watts"),
        "import": "batch_id",
    }


@admin.register(Adjustment)
class AdjustmentAdmin(ScopedAdmin):
    empty_text = _("No adjustment has been worked out.")
    list_display = ("kind", "effective_date", "utility", "state", "author", "created_at")
    list_filter = (UtilityFilter, "kind")
    list_select_related = ("batch", "utility", "author")
    search_fields = ("effective_date",)
    export_columns = {"utility": "utility__code", **same_names("kind", "effective_date"), "status": "batch__status"}

    @admin.display(description=_("status"))
    def state(self, adjustment: Adjustment) -> str:
        if batch := adjustment.batch:
            return badge(batch.get_status_display(), BATCH_TONES.get(batch.status, ""))
        return badge(_("Refused"), "bad") if adjustment.faults else badge(_("Running"), "info")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if (kind := request.GET.get("kind", "")) not in computation.METHODS:
            kinds = [(each, computation.METHODS[each].paragraphs) for each in Adjustment.Kind]
            return page(request, "gt_cnee/adjustment_kinds.html", _("Adjustments"), kinds=kinds)
        form = forms.Form(request.POST or None)
        columns = computation.METHODS[kind].columns
        form.fields.update(utility=utility_field(request.user, serves=Purchases().serves), **column_fields(columns))
        given = {}
        for column in columns if form.is_valid() else ():
            try:
                given[column.name] = column.type.parse(text, ".") if (text := form.cleaned_data[column.name]) else None
            except Refused as refusal:
                form.add_error(column.name, say(refusal.messages[0]))
        if form.is_valid():
            utility = form.cleaned_data["utility"]
            day = given.pop(columns[0].name)
            assert day is not None
            adjustment = computation.request(
                utility=utility, kind=kind, day=day, given=given, author=signed_in(request)
            )
            _queue(request, tasks.compute_adjustment, adjustment.pk)
            return redirect("admin:gt_cnee_adjustment_change", adjustment.pk)
        hint = _("This is a draft until a second person approves it.")
        return page(request, "core/form.html", Adjustment.Kind(kind).label, form=form, submit=_("Compute"), hint=hint)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponseBase:
        adjustment = self.find(request, object_id)
        name = f"ajuste-{adjustment.utility.code}-{adjustment.effective_date}"
        try:
            if adjustment.batch and request.GET.get("format") == "pdf":
                return download(report.pdf_of(adjustment), f"{name}.pdf", "application/pdf")
            if adjustment.batch and request.GET.get("format") == "xlsx":
                return download(report.xlsx_of(adjustment), f"{name}.xlsx", CONTENT_TYPES["xlsx"])
        except Refused as refusal:
            show_refusal(request, refusal)
        context = report.context_of(adjustment) | {"works_here": has_role(request.user, STAFF, adjustment.utility_id)}
        return page(request, "gt_cnee/adjustment.html", str(adjustment), **context, state=self.state(adjustment))


@admin.register(Advice)
class AdviceAdmin(ScopedAdmin):
    empty_text = _("No user's best tariff has been reviewed yet.")
    list_display = (
        "contract",
        "review_date",
        "tariff",
        "load_factor",
        "peak_class",
        "best",
        "shown_saving",
        "free_date",
    )
    list_filter = (UtilityFilter, "tariff", "best")
    list_select_related = ("contract",)
    search_fields = ("contract__code", "contract__customer__name")
    ordering = ("-review_date", "-saving")
    export_columns = {
        "contract": "contract__code",
        **same_names(
            "review_date",
            "start_date",
            "last_date",
            "tariff",
            "load_factor",
            "peak_class",
            "best",
            "saving",
            "free_date",
        ),
    }

    @admin.display(description=_("saving"), ordering="saving")
    def shown_saving(self, advice: Advice) -> str:
        return right(STYLE.money(advice.saving))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        form = forms.Form(request.POST or None)
        form.fields.update(
            utility=utility_field(request.user, serves=Purchases().serves),
            day=DayField(label=_("As of"), required=False, help_text=_("If empty, today.")),
        )
        if form.is_valid():
            utility = form.cleaned_data["utility"]
            day = form.cleaned_data["day"] or utility.today()
            pliego = books.pliegos(utility, latest_revision())(day)
            prices = [pliego.price(*name) for name in CATALOGUES[utility.regime].priced if name.scope in CHOOSERS]
            if fault := next((price.fault for price in prices if price.value is None), None):
                form.add_error("day", say(fault, STYLE))
            else:
                _queue(request, tasks.review_tariffs, utility.pk, str(day))
                messages.info(request, _("The review has started. Its results appear in this list."))
                return redirect("admin:gt_cnee_advice_changelist")
        hint = _(
            "Rates each demand user's last six months under every tariff open to them. "
            "Their next bill shows the result."
        )
        return page(request, "core/form.html", _("Tariff reviews"), form=form, submit=_("Compute"), hint=hint)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        advice = self.find(request, object_id)
        costs = [(tariff, Decimal(cost)) for tariff, cost in advice.costs.items()]
        return page(request, "gt_cnee/advice.html", str(advice), advice=advice, costs=costs, style=STYLE)


def _queue(request: HttpRequest, task: Any, *arguments: Any) -> None:
    try:
        enqueue(task, *arguments)
    except Refused as refusal:
        show_refusal(request, refusal)
