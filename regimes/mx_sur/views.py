from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from regime_kit.app import STAFF, Selection, has_role, in_view, page
from regimes.mx_sur import exports
from regimes.mx_sur.parameters import CODE
from regimes.mx_sur.rules import term
from regimes.mx_sur.services import services_of


def services(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, STAFF):
        raise PermissionDenied
    boards = [
        {
            "utility": utility,
            "services": [
                (service, term.last_days(service.start), service.term_warning(utility.today()))
                for service in sorted(services_of(utility).values(), key=lambda each: each.start, reverse=True)
            ],
            "discounts": list(exports.discounts(Selection(utility=utility))),
        }
        for utility in in_view(request, STAFF, CODE.__eq__)
    ]
    return page(request, "mx_sur/services.html", _("Services and discounts"), boards=boards)
