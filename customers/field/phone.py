"""What a reader's phone loads and sends. `static/pliego/field.js` is its other half."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access.log import about
from core.access.visibility import has_role, utilities_of
from core.models import User, Utility
from core.output.pdf import STATIC
from core.output.pictures import redrawn
from core.storage import file_store
from core.values.messages import Refused
from core.values.roles import READERS
from core.values.wording import say
from core.web.pages import signed_in
from customers.amendments import DIAL, first_registers, meter_of
from customers.field import routes, visits
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import is_peak
from customers.models import Contract, Meter, ServiceRequest, Visit
from customers.requests.types import type_of

PHOTO_FITS = (1600, 1600)
OLDEST = timedelta(days=90)
WORKER: Path = STATIC / "field-worker.js"


def _reader(request: HttpRequest) -> User:
    if not has_role(request.user, READERS):
        raise PermissionDenied
    return signed_in(request)


def shell(request: HttpRequest) -> HttpResponse:
    """It holds no customer's data, as the phone keeps a copy of it."""
    _reader(request)
    return render(request, "customers/field.html", {"obstacles": Visit.Obstacle.choices, "keys": "123456789.0"})


@login_not_required
@never_cache
def worker(request: HttpRequest) -> HttpResponse:
    """A service worker controls only the pages under its own address."""
    return HttpResponse(WORKER.read_bytes(), content_type="text/javascript")


@never_cache
def work(request: HttpRequest) -> JsonResponse:
    user = _reader(request)
    own = [
        {"id": each.pk, "name": f"{each.code} {each.name}".strip(), "is_mine": each.reader_id == user.pk}
        for each in routes.routes_for(user)
    ]
    orders = [_order(each) for each in routes.orders_for(user)]
    return JsonResponse({"user": user.pk, "token": get_token(request), "routes": own, "orders": orders})


@never_cache
def route(request: HttpRequest, pk: int) -> JsonResponse:
    found = about(request, get_object_or_404(routes.routes_for(_reader(request)), pk=pk))
    today = found.utility.today()
    places = {pk: place for pk, *place in found.contracts.values_list("pk", "address", "customer__name")}
    first = first_registers(found.utility)
    stops = [
        {
            "key": f"meter-{stop.meter.id}",
            "meter_id": stop.meter.id,
            "meter": stop.meter.serial,
            "digits": stop.meter.digits,
            "contract": stop.contract.code,
            "address": places[stop.contract.id][0],
            "customer": places[stop.contract.id][1],
            "dials": _dials(sorted(stop.readings[max(stop.readings)]) if stop.readings else first, stop, today),
            "typed": {name: f"{read.value.normalize():f}" for name, read in stop.readings.get(today, {}).items()},
            "state": "no_access" if stop.is_blocked else "due" if stop.is_due else "read",
        }
        for stop in routes.stops_of(routes.connected(found.contracts.all()), today)
    ]
    return JsonResponse({"stops": stops})


def _dials(registers: Sequence[str], stop: routes.Stop | None, today: date) -> list[dict[str, Any]]:
    return [
        {
            "register": name,
            "label": say(REGISTER_NAMES[name]),
            # A peak may well fall.
            "is_peak": is_peak(name),
            "last": last and f"{last.value.normalize():f}",
            "is_estimate": bool(last and last.is_estimate),
            "usual": stop and stop.usual_use(name, today),
        }
        # Energy first: that is the dial that a reader expects to type first.
        for name in sorted(registers, key=is_peak)
        for last in [stop.last(name, today) if stop else None]
    ]


def _order(order: ServiceRequest) -> dict[str, Any]:
    contract = order.contract
    assert contract is not None
    today = order.utility.today()
    stop = next(iter(routes.stops_of(Contract.objects.filter(pk=contract.pk), today)), None)
    meter = meter_of(contract)
    asked = [each.name.removeprefix(DIAL) for each in type_of(order).columns(order) if each.name.startswith(DIAL)]
    return {
        "key": f"order-{order.pk}",
        "order_id": order.pk,
        "title": f"{say(type_of(order).label)} · {order}",
        "meter_id": meter and meter.pk,
        "meter": meter.serial if meter else "",
        "digits": meter and meter.digits,
        "contract": contract.code,
        "address": contract.address,
        "customer": contract.customer.name,
        "dials": _dials(asked, stop, today),
        "state": "due",
    }


class VisitForm(forms.Form):
    key = forms.UUIDField()
    meter_id = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    order_id = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    # How long ago, by the phone's own clock, which may be set wrong but runs true.
    seconds_ago = forms.IntegerField()
    dials = forms.JSONField(required=False)
    is_confirmed = forms.BooleanField(required=False)
    obstacle = forms.ChoiceField(choices=Visit.Obstacle.choices, required=False)
    note = forms.CharField(max_length=500, required=False)

    def clean_dials(self) -> dict[str, str]:
        dials = self.cleaned_data["dials"] or {}
        if not isinstance(dials, dict) or not all(
            re.fullmatch(r"\w{1,40}", name)
            and isinstance(text, str)
            and re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,6})?", text)
            for name, text in dials.items()
        ):
            raise forms.ValidationError(_("A reading is not a number."))
        return dials

    def clean(self) -> None:
        sent = self.cleaned_data
        if not (self.errors or sent["order_id"] or (sent["meter_id"] and (sent["dials"] or sent["obstacle"]))):
            raise forms.ValidationError(_("A visit needs a reading, or the reason why there is none."))


@require_POST
def visit(request: HttpRequest) -> JsonResponse:
    user = _reader(request)
    if not (form := VisitForm(request.POST)).is_valid():
        return JsonResponse({"problems": [str(each) for own in form.errors.values() for each in own]}, status=400)
    sent = form.cleaned_data
    # The route may have passed to another reader since. What was read on it is still wanted.
    meters = Meter.objects.filter(utility__in=utilities_of(user, READERS))
    meter = get_object_or_404(meters, pk=sent["meter_id"]) if sent["meter_id"] else None
    order = get_object_or_404(routes.field_orders(user), pk=sent["order_id"]) if sent["order_id"] else None
    contract = order.contract if order else meter and meter.contract
    if not contract or (meter and meter.contract_id != contract.pk):
        raise Http404
    utility: Utility = contract.utility
    stored = visits.record(
        Visit(
            utility=utility,
            contract=about(request, contract),
            meter=meter,
            order=order,
            reader=user,
            visited_at=timezone.now() - timedelta(seconds=min(max(sent["seconds_ago"], 0), OLDEST.total_seconds())),
            photo=_photo(request),
            **{name: sent[name] for name in ("key", "dials", "is_confirmed", "obstacle", "note")},
        )
    )
    if stored.reader != user:
        raise Http404
    return JsonResponse({"state": stored.state, "problems": [say(each, utility.style) for each in stored.problems]})


def _photo(request: HttpRequest) -> str:
    """One that cannot be read does not cost the visit."""
    try:
        sent = request.FILES.getlist("photo")
        return file_store.keep(redrawn(sent[0].read(), fits=PHOTO_FITS, file_format="JPEG")) if sent else ""
    except Refused:
        return ""
