"""Model admins that show a user only their own utilities' rows."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Model, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.admin import ModelAdmin
from unfold.decorators import action

from core.access.log import about
from core.access.visibility import has_role, visible
from core.backoffice.addresses import entry_url, import_url
from core.backoffice.bulk import BulkActions
from core.backoffice.export_button import ListExport
from core.backoffice.history import versions_of
from core.backoffice.lists import LongList, NearPages
from core.imports.kinds import IMPORT_KINDS
from core.values.roles import STAFF, Role
from core.web.current import current_utility, switchable
from core.web.pages import on_its_clock, page, searched
from core.web.search import matching


class UtilityFilter(admin.SimpleListFilter):
    """The current utility's rows, and those that its regime shares, unless the address asks for others."""

    title = _("utility")
    parameter_name = "utility"
    ALL = "all"

    def __init__(self, request: HttpRequest, params: Any, model: type[Model], model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        # A link to one customer's invoices, say, already settles whose they are.
        names_a_row = any(
            field.is_relation and key.partition("__")[0] == field.name != "utility"
            for field in model._meta.fields
            for key in request.GET
        )
        self.usual = None if names_a_row else current_utility(request)

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        own = [(str(utility.pk), utility.code) for utility in switchable(request)]
        return [*own, (self.ALL, _("All of them"))] if len(own) > 1 else []

    def value(self) -> str:
        return super().value() or (str(self.usual.pk) if self.usual else self.ALL)

    def choices(self, changelist: Any) -> Iterator[Any]:
        _unfiltered, *choices = super().choices(changelist)
        yield from choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() == self.ALL:
            return queryset
        scope = queryset.model.scope
        for utility in switchable(request):
            if self.value() in (str(utility.pk), utility.code):
                shared = Q(utility=None, **{scope.shared_by: utility.regime}) if scope.shared_by else Q()
                return queryset.filter(Q(**{scope.utility: utility.pk}) | shared)
        return queryset.none()


class ScopedAdmin(BulkActions, ListExport, ModelAdmin):
    # Who may add and change rows in Django's own forms. Nobody, unless a subclass says so.
    editors: frozenset[Role] | None = None
    deletable = False
    # The import kind that brings these rows in. It gives the list its Import button.
    import_kind = ""
    # Whether Add opens that kind's form, so that a typed row meets the same checks as an imported one.
    typed_entry = False
    # What its list says while it has no rows.
    empty_text: Any = ""

    actions: Any = None
    actions_list: Sequence[str] = ("import_file",)
    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return visible(request.user, super().get_queryset(request), roles=STAFF)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """Nothing is deleted in bulk."""
        return {name: each for name, each in super().get_actions(request).items() if name != "delete_selected"}

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        return searched(request, queryset, search_term, self.search_fields, scan=self.matching), False

    def matching(self, word: str, fields: Sequence[str]) -> Q:
        return matching(word, fields)

    def get_paginator(
        self, request: HttpRequest, queryset: Any, per_page: int, orphans: int = 0, allow_empty_first_page: bool = True
    ) -> Any:
        return NearPages(queryset, per_page, request.GET.get("p") or request.GET.get("page", ""))

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> Any:
        return LongList

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        found = None if "\0" in object_id else super().get_object(request, object_id, from_field)
        return found and about(request, found)

    def find(self, request: HttpRequest, object_id: str) -> Any:
        if (found := self.get_object(request, object_id)) is None:
            raise Http404
        return on_its_clock(found)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return has_role(request.user, self.model.scope.readers & STAFF)

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        if self.editors is None or not has_role(request.user, self.editors):
            return False
        return obj is None or visible(request.user, self.model.objects.filter(pk=obj.pk), roles=self.editors).exists()

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_upload_permission(request) if self.typed_entry else self.has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return self.deletable and self.has_change_permission(request, obj)

    def has_upload_permission(self, request: HttpRequest) -> bool:
        if not self.import_kind:
            return False
        return has_role(request.user, frozenset() if IMPORT_KINDS[self.import_kind].restricted else STAFF)

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        kwargs["queryset"] = visible(request.user, db_field.related_model.objects.all(), roles=self.editors)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if self.typed_entry:
            return redirect(entry_url(self.import_kind))
        return super().add_view(request, form_url, extra_context)

    @action(description=_("Import"), icon="upload", url_path="upload", permissions=["upload"])
    def import_file(self, request: HttpRequest) -> HttpResponse:
        return redirect(import_url(self.import_kind))


class HistoryAdmin(ScopedAdmin):
    """Shows simple-history's record on our own page: the library's ignores `get_queryset` and shows raw values."""

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        row = self.find(request, object_id)
        return page(request, "core/history.html", _("History") + f" · {row}", versions=versions_of(row))


class RecordedAdmin(ScopedAdmin):
    """Rows that a batch brought in. They are read here, and corrected by importing or entering a newer one."""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).select_related("batch")

    @admin.display(description=_("status"))
    def status(self, row: Any) -> str:
        return badge(row.batch.get_status_display(), BATCH_TONES.get(row.batch.status, ""))

    @admin.display(description=_("import or change"), ordering="batch")
    def origin(self, row: Any) -> str:
        return link(reverse("admin:core_batch_change", args=[row.batch_id]), f"#{row.batch_id}")


BATCH_TONES = {"in_force": "good", "draft": "warn", "rejected": "bad", "withdrawn": "bad"}


def badge(text: Any, tone: str = "") -> str:
    return format_html('<span class="pl-badge {}">{}</span>', tone, text)


def link(url: str, text: Any) -> str:
    return format_html('<a class="pl-link" href="{}">{}</a>', url, text)


def right(text: Any) -> str:
    return format_html('<span class="pl-amount">{}</span>', text)
