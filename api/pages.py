"""The API's pages in the site: a person's own tokens, and the browsable schema."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.defaults import page_not_found
from rest_framework.exceptions import NotFound

from api import tokens
from api.models import Token
from core.access.visibility import Visitor, has_role, utilities_of
from core.values.roles import EVERY_ROLE
from core.values.wording import say
from core.web.forms import DayField
from core.web.middleware import allow_inline_styles
from core.web.pages import page, signed_in


class TokenForm(forms.Form):
    def __init__(self, data: Any, *, user: Visitor) -> None:
        super().__init__(data)
        scopes = [(name, f"{say(label)} ({name})") for name, label in tokens.SCOPES.items()]
        self.fields.update(
            utility=forms.ModelChoiceField(utilities_of(user, EVERY_ROLE), label=_("Utility"), empty_label=None),
            name=forms.CharField(label=_("What it is for"), max_length=100),
            scopes=forms.MultipleChoiceField(label=_("Scopes"), choices=scopes, widget=forms.CheckboxSelectMultiple),
            last_date=DayField(label=_("Last day"), required=False),
        )

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if data.get("last_date") and "utility" in data and data["last_date"] < data["utility"].today():
            self.add_error("last_date", _("That day has passed. Choose today or a later one."))
        return data


def own_tokens(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    secret = ""
    if not has_role(user, EVERY_ROLE):
        raise PermissionDenied
    own = Token.objects.filter(user=user, revoked_at=None).select_related("utility").order_by("pk")
    if "revoke" in request.POST:
        for token in own:
            if str(token.pk) == request.POST["revoke"]:
                tokens.revoke(token, now=timezone.now())
        return redirect("tokens")
    if (form := TokenForm(request.POST or None, user=user)).is_valid():
        secret = tokens.create(user=user, **form.cleaned_data)
        form = TokenForm(None, user=user)
    listed = [(token, token.has_expired(timezone.now())) for token in own]
    return page(request, "api/tokens.html", _("API tokens"), form=form, tokens=listed, secret=secret)


def docs(request: HttpRequest) -> HttpResponse:
    allow_inline_styles(request)
    return render(request, "api/docs.html")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The site's 404, which under the API is JSON like its other errors."""
    if request.path_info.startswith("/api/v1/"):
        return JsonResponse({"detail": str(NotFound.default_detail)}, status=404)
    return page_not_found(request, exception)
