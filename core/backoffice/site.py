from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from unfold.sites import UnfoldAdminSite


class Backoffice(UnfoldAdminSite):
    index_title = _("Today")
    index_template = "core/today.html"

    def has_permission(self, request: HttpRequest) -> bool:
        # Django builds the site before the models can be imported.
        from core.access.visibility import has_role
        from core.values.roles import STAFF

        return has_role(request.user, STAFF)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Every page asks for it, and few read it."""
        build = super().get_app_list
        return build(request, app_label) if app_label else SimpleLazyObject(lambda: build(request))

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        from core.web.current import current_utility, switchable

        vars(request)["in_admin_frame"] = True
        own = {"current_utility": current_utility(request), "utilities_to_switch": switchable(request)}
        return {**super().each_context(request), **own}

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:index")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("password")

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Everyone signs in on the same page."""
        if request.user.is_authenticated and not self.has_permission(request):
            raise PermissionDenied
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    login.login_required = False  # type: ignore[attr-defined]

    def index(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        from core.web.agenda import board_of
        from core.web.current import current_utility

        utility = current_utility(request)
        return super().index(request, board_of(utility) if utility else {})
