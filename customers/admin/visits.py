from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from core.backoffice.base import ScopedAdmin, UtilityFilter, badge
from core.backoffice.export_button import same_names
from customers.field import supervision
from customers.models import Visit

TONES = {"applied": "good", "no_access": "warn", "to_review": "bad"}


@admin.register(Visit)
class VisitAdmin(ScopedAdmin):
    empty_text = _("No reader has sent anything from a phone yet.")
    actions = ("mark_reviewed",)
    list_display = ("contract", "meter", "visited_at", "reader", "found", "shown_state")
    list_filter = (UtilityFilter, "state", "obstacle")
    list_select_related = ("contract", "meter", "reader", "utility")
    search_fields = ("contract__code", "meter__serial")
    ordering = ("-pk",)
    export_columns = {
        "contract": "contract__code",
        "meter": "meter__serial",
        "reader": "reader__username",
        **same_names("visited_at", "obstacle", "note", "state"),
    }

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup == "contract__route" or bool(super().lookup_allowed(lookup, value, request))

    @admin.action(description=_("Mark them as reviewed"))
    def mark_reviewed(self, request: HttpRequest, visits: QuerySet[Visit]) -> None:
        self.do_to_each(request, visits.filter(state=Visit.State.TO_REVIEW), supervision.mark_reviewed)

    @admin.display(description=_("reading or reason"))
    def found(self, visit: Visit) -> str:
        return visit.get_obstacle_display() or " · ".join(visit.dials.values())

    @admin.display(description=_("status"), ordering="state")
    def shown_state(self, visit: Visit) -> str:
        return badge(visit.get_state_display(), TONES.get(visit.state, ""))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return supervision.visit_page(request, self.find(request, object_id))
