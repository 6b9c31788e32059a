from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.models import Hold, Run
from billing.runs import off_cycle
from core.backoffice.base import ScopedAdmin, UtilityFilter, badge
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed
from core.values.messages import Message, Refused
from core.values.periods import month_name
from core.web.pages import page, signed_in


class StateFilter(admin.SimpleListFilter):
    """The queue shows what is open unless asked otherwise."""

    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("closed", _("Resolved"))]

    def choices(self, changelist: Any) -> Iterator[Any]:
        first, *others = super().choices(changelist)
        yield from [{**first, "display": _("Open")}, *others]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(closed_by__isnull=self.value() != "closed")


@admin.register(Hold)
class HoldAdmin(ScopedAdmin):
    empty_text = _("No bill is held.")
    actions = ("try_again",)
    list_display = ("contract", "month", "stage", "cause_and_cure", "state")
    list_filter = (StateFilter, UtilityFilter, "stage")
    list_select_related = ("contract", "utility")
    search_fields = ("contract__code", "contract__customer__name")
    ordering = ("period", "contract__code")
    export_columns = {"contract": "contract__code", **same_names("period", "stage", "reason", "cure")}

    @admin.action(description=_("Try billing them again now"))
    def try_again(self, request: HttpRequest, holds: QuerySet[Hold]) -> HttpResponse | None:
        if not (chosen := self.selected(request, holds)):
            return None
        waiting = holds.filter(stage=Run.Kind.BILL, closed_by=None)

        def bill(hold: Hold) -> None:
            day = hold.utility.today()
            if not list(off_cycle.bill_month(hold.contract, hold.period, day=day, author=signed_in(request))):
                raise Refused(Message("Nothing could be issued. Its exception says why."))

        def perform(typed: Typed) -> None:
            self.do_to_each(request, waiting, bill)

        title = _("Issue today each of these invoices that can now be rated")
        return self.ask_about(request, chosen, title, columns=(), perform=perform)

    @admin.display(description=_("period"), ordering="period")
    def month(self, hold: Hold) -> str:
        return month_name(hold.period)

    @admin.display(description=_("cause and cure"))
    def cause_and_cure(self, hold: Hold) -> str:
        return render_to_string(
            "billing/problems.html",
            {"problems": hold.problems, "style": hold.utility.style, "hold": hold, "period": month_name(hold.period)},
        )

    @admin.display(description=_("status"))
    def state(self, hold: Hold) -> str:
        return badge(_("Resolved"), "good") if hold.closed_by_id else badge(_("Open"), "bad")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        hold = self.find(request, object_id)
        if hold.voucher_id:
            return redirect("voucher", hold.voucher_id)
        again = urlencode({"utility": hold.utility_id, "kind": hold.stage, "period": month_name(hold.period)})
        return page(
            request,
            "billing/hold.html",
            _("Exception") + f" · {hold}",
            hold=hold,
            style=hold.utility.style,
            run_url=f"{reverse('admin:billing_run_add')}?{again}",
        )
