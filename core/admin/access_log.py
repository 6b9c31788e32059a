from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from core.backoffice.base import ScopedAdmin, UtilityFilter
from core.backoffice.export_button import same_names
from core.models import AccessRecord


@admin.register(AccessRecord)
class AccessAdmin(ScopedAdmin):
    empty_text = _("Nobody has opened or downloaded anything yet.")
    date_hierarchy = "created_at"
    list_display = ("created_at", "user", "action", "subject", "path", "token", "address")
    list_filter = (UtilityFilter, "action")
    list_select_related = ("user",)
    search_fields = ("user__username", "subject", "path")
    ordering = ("-pk",)
    export_columns = {
        "user": "user__username",
        **same_names("created_at", "action", "subject", "path", "token", "address"),
    }
