"""The gauges, for an administrator with no monitoring of their own."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _

from core.access.visibility import has_role
from core.jobs.gauges import GAUGES
from core.web.pages import page


def show(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, frozenset()):
        raise PermissionDenied
    now = timezone.now()
    rows = []
    for gauge in GAUGES:
        values = {code: value for code, value in gauge.values(now).items() if value or not gauge.is_of_a_queue}
        shown = {
            code: timesince(now - timedelta(seconds=each), now) if gauge.since else each
            for code, each in values.items()
        }
        rows.append((gauge, shown))
    return page(request, "core/system_state.html", _("State of the system"), rows=rows)
