from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.backoffice.base import ScopedAdmin, UtilityFilter
from core.imports.kinds import IMPORT_KINDS
from core.models import SavedMapping
from core.values.roles import STAFF
from core.values.wording import say


@admin.register(SavedMapping)
class SavedMappingAdmin(ScopedAdmin):
    """They are made in an import's preview, and only read or deleted here."""

    empty_text = _("No mapping is saved. You can save one in the preview of an import.")

    editors = STAFF
    deletable = True
    list_display = ("name", "what", "utility", "author", "saved_at")
    list_filter = (UtilityFilter,)
    list_select_related = ("utility", "author")
    search_fields = ("name",)
    fields = readonly_fields = ("name", "what", "utility", "headings", "says", "author", "saved_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    @admin.display(description=_("kind"), ordering="kind")
    def what(self, saved: SavedMapping) -> str:
        return say(IMPORT_KINDS[saved.kind].title)

    @admin.display(description=_("Header row"))
    def headings(self, saved: SavedMapping) -> str:
        return ", ".join(filter(None, saved.header))

    @admin.display(description=_("Mapping"))
    def says(self, saved: SavedMapping) -> str:
        stated: dict[str, Any] = {**saved.instructions, **saved.options}
        parts = [f"{key} → {name}" for key, name in stated.pop("columns", {}).items() if name]
        parts += [f"{name} ({unit})" for name, unit in stated.pop("units", {}).items()]
        values = stated.pop("values", {})
        return "; ".join([*parts, *(f"{name} = {value}" for name, value in (values | stated).items())])
