from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.access.visibility import has_role, utilities_of
from core.backoffice.base import HistoryAdmin, UtilityFilter, badge
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed
from core.files.columns import Choice, Column
from core.models import User
from core.values.messages import Message, Refused
from core.values.roles import READERS, STAFF
from core.values.wording import say
from core.web.pages import signed_in
from customers.field.routes import readers_of
from customers.models import ServiceRequest
from customers.requests import board, workflow
from customers.requests.types import REQUEST_TYPES, type_of


class TypeFilter(admin.SimpleListFilter):
    title = _("type")
    parameter_name = "type"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(code, say(kind.label)) for code, kind in REQUEST_TYPES.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(type=self.value()) if self.value() in REQUEST_TYPES else queryset


class LaneFilter(admin.SimpleListFilter):
    title = _("deadline")
    parameter_name = "lane"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, say(label)) for name, (label, _tone) in board.LANES.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if (name := self.value() or "") not in board.LANES:
            return queryset
        found = queryset.none()
        for utility in utilities_of(request.user, STAFF):
            found |= queryset.filter(board.lane(name, utility.today()), utility=utility)
        return found


@admin.register(ServiceRequest)
class RequestAdmin(HistoryAdmin):
    empty_text = _("No request, order or claim has come in.")
    actions = ("take_them", "give_them")
    list_display = ("number", "what", "contract", "who", "received_date", "due_date", "timing", "state", "outcome")
    list_filter = (UtilityFilter, LaneFilter, "state", TypeFilter, "channel", "outcome")
    list_select_related = ("utility", "contract", "customer")
    search_fields = ("contract__code", "customer__name", "applicant", "description")
    ordering = ("-pk",)
    export_columns = {
        **same_names("id", "type"),
        "contract": "contract__code",
        "customer": "customer__name",
        **same_names("applicant", "channel", "received_date", "due_date", "state", "closed_date", "outcome"),
        **same_names("description", "resolution"),
    }

    def matching(self, word: str, fields: Sequence[str]) -> Any:
        digits = word.upper().removeprefix("S-")
        found = super().matching(word, fields)
        return found | type(found)(pk=int(digits)) if digits.isascii() and digits.isdecimal() else found

    @admin.action(description=_("Assign them to me"))
    def take_them(self, request: HttpRequest, rows: QuerySet[ServiceRequest]) -> None:
        self.do_to_each(request, rows, lambda row: workflow.take(row, signed_in(request)))

    @admin.action(description=_("Assign them to someone else"))
    def give_them(self, request: HttpRequest, rows: QuerySet[ServiceRequest]) -> HttpResponse | None:
        if not (chosen := self.selected(request, rows)):
            return None
        people = {each.username: each for each in readers_of({row.utility_id for row in chosen})}
        labels = {name: Message("%(label)s", label=str(each)) for name, each in people.items()}
        person = Column("person", Message("Assigned to"), Choice(tuple(people), labels))

        def give(row: ServiceRequest, user: User) -> None:
            if not has_role(user, READERS if type_of(row).is_field_work else STAFF, row.utility_id):
                raise Refused(Message("That person's role does not let them work on it."))
            workflow.take(row, user)

        def perform(typed: Typed) -> None:
            self.do_to_each(request, rows, lambda row: give(row, people[typed["person"]]))

        return self.ask_about(request, chosen, _("Assign them to someone else"), columns=[person], perform=perform)

    @admin.display(description=_("number"), ordering="pk")
    def number(self, row: ServiceRequest) -> str:
        return str(row)

    @admin.display(description=_("type"), ordering="type")
    def what(self, row: ServiceRequest) -> str:
        return say(REQUEST_TYPES[row.type].label)

    @admin.display(description=_("customer"))
    def who(self, row: ServiceRequest) -> str:
        return str(row.customer or row.applicant)

    @admin.display(description="")
    def timing(self, row: ServiceRequest) -> str:
        label, tone = board.lane_of(row, row.utility.today())
        return badge(say(label), tone)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("new_request")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("request", self.find(request, object_id).pk)
