"""What a supervisor sees: each route's progress, and a visit with its photo."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core.backoffice.addresses import entry_url
from core.models import Utility
from core.storage import file_store
from core.values.messages import Refused
from core.web.pages import chosen_utility, find, page
from customers import cycles
from customers.field import routes
from customers.imports.readings import Meters
from customers.metering.register_labels import REGISTER_NAMES
from customers.models import Contract, ReadingCycle, Visit

ROUTES_A_PAGE = 20


def progress(request: HttpRequest) -> HttpResponse:
    title = _("Routes")
    if not isinstance(utility := chosen_utility(request, title, Meters().serves), Utility):
        return utility
    today = utility.today()
    own = ReadingCycle.objects.filter(utility=utility).select_related("reader").order_by("code")
    listed = Paginator(own, ROUTES_A_PAGE).get_page(request.GET.get("page"))
    counts = routes.progress_of(list(listed), today)
    visited = Visit.objects.filter(contract__route__in=list(listed), visited_at__date__gt=today - routes.LOOKED_BACK)
    heard = dict(visited.values_list("contract__route").annotate(Max("received_at")))
    in_service = Contract.objects.filter(Q(end_date=None) | Q(end_date__gte=today), utility=utility)
    return page(
        request,
        "customers/routes.html",
        title,
        utility=utility,
        listed=listed,
        rows=[(each, counts[each.pk], cycles.next_reading(each, today), heard.get(each.pk)) for each in listed],
        has_unrouted=in_service.filter(route=None, terms__metering="register").exists(),
    )


def visit_page(request: HttpRequest, visit: Visit) -> HttpResponse:
    if request.method == "POST" and visit.state == Visit.State.TO_REVIEW:
        mark_reviewed(visit)
        messages.success(request, _("Saved."))
        return redirect(request.path)
    place = {
        "utility": visit.utility.code,
        "meter": visit.meter and visit.meter.serial,
        "date": visit.utility.day_of(visit.visited_at),
    }
    dials = [
        (REGISTER_NAMES[name], value, entry_url("readings", **place, register=name, value=value))
        for name, value in visit.dials.items()
    ]
    return page(request, "customers/visit.html", _("Visit") + f" · {visit}", visit=visit, dials=dials)


def mark_reviewed(visit: Visit) -> None:
    Visit.objects.filter(pk=visit.pk, state=Visit.State.TO_REVIEW).update(state=Visit.State.REVIEWED)


def photo(request: HttpRequest, pk: int) -> HttpResponse:
    visit = find(request, Visit.objects.exclude(photo=""), pk=pk)
    try:
        return HttpResponse(
            file_store.fetch(visit.photo), content_type="image/jpeg", headers={"Cache-Control": "private, no-store"}
        )
    except Refused:
        raise Http404 from None
