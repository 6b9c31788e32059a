from typing import Any

from django.contrib import admin
from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from core.backoffice.addresses import entry_url
from core.backoffice.base import HistoryAdmin, RecordedAdmin, UtilityFilter, badge, link, right
from core.backoffice.entry import announce
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed, ask
from core.files.columns import Column, Prose
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.values.messages import Message
from core.values.roles import STAFF
from core.values.wording import say
from core.web.current import current_utility
from core.web.pages import download, signed_in
from customers import cycles, meter_swap
from customers.field.routes import readers_of
from customers.metering.register_labels import REGISTER_NAMES
from customers.models import Acceptance, Contract, IntervalDay, Meter, Reading, ReadingCycle

TRACE = {"import": "batch_id"}


@admin.register(Meter)
class MeterAdmin(HistoryAdmin):
    empty_text = _("There are no meters yet. Each comes with its contract.")
    import_kind = "meters"
    typed_entry = True
    fields = (
        "serial",
        "contract",
        "digits",
        "shown_multiplier",
        "seals",
        "sealed_by",
        "installed_date",
        "removed_date",
        "work",
    )
    readonly_fields = ("shown_multiplier", "work")
    list_display = ("serial", "contract", "digits", "shown_multiplier", "seals", "installed_date", "removed_date")
    list_filter = (UtilityFilter, ("removed_date", admin.EmptyFieldListFilter))
    list_select_related = ("contract", "utility")
    search_fields = ("serial", "contract__code", "seals")
    ordering = ("utility_id", "serial", "contract_id")
    export_columns = {
        "contract": "contract__code",
        "meter": "serial",
        "meter_digits": "digits",
        **same_names("multiplier", "seals", "sealed_by"),
        "installed": "installed_date",
        "closes_period": "closes_period",
    }

    @admin.display(description=_("multiplier"))
    def shown_multiplier(self, meter: Meter) -> str:
        return meter.utility.style.number(meter.multiplier)

    @admin.display(description=_("What to do"))
    def work(self, meter: Meter) -> str:
        stated = {
            "meter_digits": meter.digits,
            "multiplier": meter.multiplier,
            "seals": meter.seals,
            "sealed_by": meter.sealed_by,
        }
        place = {"utility": meter.utility.code, "contract": meter.contract.code, "meter": meter.serial}
        correct = link(
            entry_url("meters", locked="contract,meter", **place, **stated, installed=meter.installed_date),
            _("Correct"),
        )
        swap = (
            ""
            if meter.removed_date
            else link(reverse("admin:customers_meter_swap", args=[meter.pk]), _("Swap this meter"))
        )
        return format_html("{} &nbsp; {}", correct, swap)

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.swap_view)
        return [path("<int:object_id>/swap/", view, name="customers_meter_swap"), *super().get_urls()]

    def swap_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        old = self.find(request, str(object_id))

        def perform(typed: Typed) -> HttpResponse:
            return announce(request, meter_swap.swap(old, typed, author=signed_in(request), comment=typed["comment"]))

        columns = [*meter_swap.columns(old), Column("comment", Message("Reason for the change"), Prose())]
        title = _("Swap this meter") + f" · {old}"
        initial = meter_swap.initial(old)
        return ask(
            request, title, columns=columns, perform=perform, style=old.utility.style, initial=initial, submit=_("Save")
        )


class OfAMeter(RecordedAdmin):
    date_hierarchy = "date"
    search_fields = ("meter__serial", "meter__contract__code")
    ordering = ("-date", "-pk")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).select_related("meter__utility")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        row = self.find(request, object_id)
        return redirect(f"/use/{row.meter.contract_id}/?period={row.date:%Y-%m}&day={row.date}")


@admin.register(Reading)
class ReadingAdmin(OfAMeter):
    empty_text = _("No meter has been read yet. Type a reading, import a file, or send a reader on a route.")
    import_kind = "readings"
    typed_entry = True
    list_display = ("meter", "date", "register_name", "shown_value", "state", "reason", "origin")
    list_filter = (UtilityFilter, "is_estimate")
    export_columns = {
        "meter": "meter__serial",
        **same_names("date", "register", "value"),
        "estimated": "is_estimate",
        **same_names("reason", "superseded"),
        **TRACE,
    }

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        same = {name: OuterRef(name) for name in ("meter", "date", "register")}
        later = Reading.objects.in_force().filter(**same, batch__revision__gt=OuterRef("batch__revision"))
        return super().get_queryset(request).annotate(superseded=Exists(later))

    @admin.display(description=_("register"), ordering="register")
    def register_name(self, reading: Reading) -> str:
        return say(REGISTER_NAMES[reading.register])

    @admin.display(description=_("value"), ordering="value")
    def shown_value(self, reading: Reading) -> str:
        return right(_("Withdrawn") if reading.value is None else reading.meter.utility.style.number(reading.value))

    @admin.display(description=_("status"))
    def state(self, reading: Any) -> str:
        if reading.superseded:
            return badge(_("Superseded"))
        if reading.is_restart and reading.use is None:
            return badge(_("After a gap"), "warn")
        return badge(_("Estimated"), "warn") if reading.is_estimate else ""


@admin.register(IntervalDay)
class IntervalDayAdmin(OfAMeter):
    empty_text = _("No interval data has been imported.")
    import_kind = "intervals"
    typed_entry = True
    list_display = ("meter", "date", "shown_total", "step", "gaps", "origin")
    list_filter = (UtilityFilter,)
    export_columns = {
        "meter": "meter__serial",
        "date": "date",
        "kwh": "total",
        "gaps": "gaps",
        **TRACE,
        "minutes": "step",
    }

    @admin.display(description="kWh", ordering="total")
    def shown_total(self, day: IntervalDay) -> str:
        return right(day.meter.utility.style.number(day.total, 2))


@admin.register(Acceptance)
class AcceptanceAdmin(RecordedAdmin):
    empty_text = _("No unusual use has been accepted. That is done from the validation queue.")
    import_kind = "acceptances"
    list_display = fields = ("contract", "end_date", "quantity", "reason", "origin")
    list_filter = (UtilityFilter,)
    search_fields = ("contract__code", "reason")
    export_columns = {"contract": "contract__code", "date": "end_date", **same_names("quantity", "reason"), **TRACE}


@admin.register(ReadingCycle)
class ReadingCycleAdmin(HistoryAdmin):
    empty_text = _("There are no reading cycles. Each groups the contracts that are read on one day.")
    editors = STAFF
    fields = ("utility", "code", "name", "day", "reader")
    list_display = ("code", "name", "day", "reader", "next_reading", "shown_contracts", "sheet")
    list_filter = (UtilityFilter,)
    list_select_related = ("utility", "reader")
    search_fields = ("code", "name")
    ordering = ("utility", "code")
    export_columns = same_names("code", "name", "day")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        own = Contract.objects.filter(route=OuterRef("pk")).values("route").annotate(size=Count("pk")).values("size")
        return super().get_queryset(request).annotate(size=Coalesce(Subquery(own), 0))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("utility",) if obj else ()

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"utility": current_utility(request), **super().get_changeform_initial_data(request)}

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, **kwargs)
        if reader := form.base_fields.get("reader"):
            utility = obj.utility if obj else current_utility(request)
            reader.queryset = readers_of([utility.pk] if utility else [])
            reader.widget = UnfoldAdminSelectWidget(choices=reader.choices)
        return form

    @admin.display(description=_("next reading"))
    def next_reading(self, cycle: ReadingCycle) -> Any:
        return cycles.next_reading(cycle, cycle.utility.today())

    @admin.display(description=_("contracts"))
    def shown_contracts(self, cycle: Any) -> str:
        return right(link(f"{reverse('admin:customers_contract_changelist')}?route={cycle.pk}", cycle.size))

    @admin.display(description=_("reading sheet"))
    def sheet(self, cycle: ReadingCycle) -> str:
        return link(reverse("admin:customers_readingcycle_sheet", args=[cycle.pk]), "XLSX")

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.sheet_view)
        return [path("<int:object_id>/sheet/", view, name="customers_readingcycle_sheet"), *super().get_urls()]

    def sheet_view(self, request: HttpRequest, object_id: int) -> HttpResponseBase:
        cycle = self.find(request, str(object_id))
        content = sheet_bytes(cycles.reading_sheet(cycle, cycle.utility.today()), file_format="xlsx")
        return download(content, f"{cycle.code}.xlsx", CONTENT_TYPES["xlsx"])
