from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action

from billing.models import Finding
from core.backoffice.base import ScopedAdmin, UtilityFilter, badge
from core.values.periods import month_name


@admin.register(Finding)
class FindingAdmin(ScopedAdmin):
    empty_text = _("No meter data needs review.")
    actions_list = ("validate",)
    list_display = ("contract", "month", "effect", "what")
    list_filter = (UtilityFilter, "holds")
    list_select_related = ("contract",)
    search_fields = ("contract__code", "contract__customer__name")
    ordering = ("-holds", "period", "contract__code")
    export_columns = {"contract": "contract__code", "period": "period", "holds": "holds", "reason": "reason"}

    @action(description=_("Validate a period"), icon="fact_check", url_path="validate")
    def validate(self, request: HttpRequest) -> HttpResponse:
        return redirect(f"{reverse('admin:billing_run_add')}?kind=validate")

    @admin.display(description=_("period"), ordering="period")
    def month(self, finding: Finding) -> str:
        return month_name(finding.period)

    @admin.display(description=_("status"), ordering="holds")
    def effect(self, finding: Finding) -> str:
        return badge(_("Holds the bill"), "bad") if finding.holds else badge(_("Warning"), "warn")

    @admin.display(description=_("reason"))
    def what(self, finding: Finding) -> str:
        return finding.reason

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        finding = self.find(request, object_id)
        return redirect(f"{reverse('use', args=[finding.contract_id])}?period={month_name(finding.period)}")
