"""A section's own page, and the switch from one utility to another."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from core.access.visibility import has_role
from core.backoffice.navigation import links_for
from core.values.roles import STAFF
from core.values.wording import say
from core.web.current import switch_to, switchable
from core.web.pages import page


def section(request: HttpRequest, order: int) -> HttpResponse:
    if not has_role(request.user, STAFF):
        raise PermissionDenied
    links = [link for link in links_for(request) if link.section.order == order and link.section.title]
    if not links:
        return redirect("admin:index")
    return page(request, "core/section.html", say(links[0].section.title or ""), links=links)


@require_POST
def switch(request: HttpRequest) -> HttpResponse:
    """It leads to the home page: the one that was open may be about a row of the other utility."""
    for utility in switchable(request):
        if utility.code == request.POST.get("utility"):
            switch_to(request, utility)
            return redirect("admin:index")
    raise Http404
