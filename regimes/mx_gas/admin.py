from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from regime_kit.app import RecordedAdmin, UtilityFilter, link, right, same_names
from regimes.mexico.country import STYLE
from regimes.mx_gas.models import DailyFlow, MissedReading
from regimes.mx_gas.transport.pages import month_url

TRACE = {"import": "batch_id", "status": "batch__status"}


class OfAContract(RecordedAdmin):
    typed_entry = True
    date_hierarchy = "date"
    list_filter = (UtilityFilter,)
    ordering = ("-date", "contract", "-pk")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("contract")


@admin.register(MissedReading)
class MissedReadingAdmin(OfAContract):
    empty_text = _("No reading has been missed.")
    import_kind = "missed_readings"
    list_display = fields = (
        "meter",
        "contract",
        "date",
        "reason",
        "second_visit",
        "evidence",
        "is_withdrawn",
        "origin",
    )
    search_fields = ("meter", "contract__code", "reason")
    export_columns = {
        **same_names("meter", "date", "reason", "second_visit", "evidence"),
        "withdraw": "is_withdrawn",
        **TRACE,
    }


@admin.register(DailyFlow)
class DailyFlowAdmin(OfAContract):
    empty_text = _("No daily flow has been entered. Only transport users have them.")
    import_kind = "daily_flows"
    list_display = fields = ("date", "month", "shown_confirmed", "shown_injected", "shown_delivered", "origin")
    search_fields = ("contract__code",)
    export_columns = {
        "contract": "contract__code",
        **same_names("date", "confirmed_gj", "injected_gj", "delivered_gj"),
        **TRACE,
    }

    @admin.display(description=_("contract"))
    def month(self, row: DailyFlow) -> str:
        return link(month_url(row.contract_id, row.date), row.contract)

    @admin.display(description=_("confirmed (GJ)"), ordering="confirmed_gj")
    def shown_confirmed(self, row: DailyFlow) -> str:
        return right(STYLE.number(row.confirmed_gj))

    @admin.display(description=_("injected (GJ)"), ordering="injected_gj")
    def shown_injected(self, row: DailyFlow) -> str:
        return right(STYLE.number(row.injected_gj))

    @admin.display(description=_("delivered (GJ)"), ordering="delivered_gj")
    def shown_delivered(self, row: DailyFlow) -> str:
        return right(STYLE.number(row.delivered_gj))
