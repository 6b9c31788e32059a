from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from api import tokens
from api.models import Token
from core.backoffice.base import ScopedAdmin, UtilityFilter
from core.backoffice.export_button import same_names
from core.web.pages import page


@admin.register(Token)
class TokenAdmin(ScopedAdmin):
    empty_text = _("No program has a token. Each user makes their own, under My sign-in.")
    list_display = ("name", "utility", "user", "hint", "used_at", "last_date", "revoked_at")
    list_filter = (UtilityFilter,)
    list_select_related = ("utility", "user")
    search_fields = ("name", "user__username")
    export_columns = {
        "user": "user__username",
        **same_names("name", "created_at", "used_at", "last_date", "revoked_at"),
    }

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("tokens")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        token = self.find(request, object_id)
        if request.method == "POST":
            tokens.revoke(token, now=timezone.now())
            return redirect("admin:api_token_changelist")
        hint = ", ".join(token.scopes)
        return page(request, "core/form.html", token.name, form=forms.Form(), submit=_("Revoke"), hint=hint)
