"""Pages that need no sign-in: tariffs in force and past, and the bill calculator."""

from datetime import date
from itertools import groupby

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from billing import explaining, presenting, quoting
from billing.issuing import lines_of
from billing.rater import RATERS
from billing.rating import Held
from core.backoffice.asking import parse
from core.backoffice.forms import column_fields
from core.files.columns import Column, Day
from core.files.dates import parse_day
from core.messages import Message, Refused
from core.models import Utility
from core.pages import page, show_refusal
from core.wording import say
from tariffs import publishing
from tariffs.catalogue import CATALOGUES


@login_not_required
def utilities(request: HttpRequest) -> HttpResponse:
    return page(request, "billing/public_utilities.html", _("Tariffs"), utilities=publishing.publishers())


def asked_day(request: HttpRequest, utility: Utility) -> date:
    try:
        if asked := request.GET.get("date"):
            return parse_day(asked)
    except Refused as refusal:
        show_refusal(request, refusal)
    return publishing.default_day(utility, utility.today())


@login_not_required
def tariffs(request: HttpRequest, code: str) -> HttpResponse:
    utility = get_object_or_404(publishing.publishers(), code=code)
    day, catalogue = asked_day(request, utility), CATALOGUES[utility.regime]
    (charges, parameters), names = publishing.in_force(utility, day), catalogue.tariff_names

    def scope_of(each: publishing.Named) -> str:
        return say(catalogue.scope_names.get(each.name.scope, each.name.scope))

    missing: dict[Message, list[str]] = {}
    for each in publishing.missing(utility, day):
        missing.setdefault(each.label, []).extend(filter(None, [scope_of(each)]))
    return page(
        request,
        "billing/public_tariffs.html",
        utility.name,
        utility=utility,
        style=utility.style,
        day=day,
        is_today=day == utility.today(),
        days=publishing.start_dates(utility),
        tariffs=[
            (code, names.get(code), [(each, "") for each in own])
            for code, own in groupby(charges, lambda each: each.name.scope)
        ],
        parameters=[(each, scope_of(each)) for each in parameters],
        missing=missing.items(),
        links=publishing.publisher_of(utility).pages(utility, day),
        has_calculator=bool(quoting.columns(utility, day)),
    )


@login_not_required
def calculator(request: HttpRequest, code: str) -> HttpResponse:
    utility = get_object_or_404(publishing.publishers(), code=code)
    day, rater, style = asked_day(request, utility), RATERS[utility.regime], utility.style
    if not (asked := quoting.columns(utility, day)):
        raise Http404
    columns, rating = [Column("date", Message("At the tariffs of"), Day()), *asked], None
    form = forms.Form(request.GET if "calculate" in request.GET else None, initial={"date": str(day)})
    form.fields.update(column_fields(columns))
    stated = parse(form, columns, style) if form.is_valid() else {}
    try:
        rating = quoting.quote(utility, day, stated) if stated and not form.errors else None
    except Held:
        # Its causes name parameters by their codes. The page of tariffs lists them in the public's words.
        lack = Message("A price that this bill needs is not published for %(day)s. Try another date.", day=day)
        form.add_error(None, say(lack, style))
    except Refused as refusal:
        for message in refusal.messages[:3]:
            form.add_error(None, say(message, style))
    lines = [
        (presenting.shown(0, billed, rater, utility.rules.currency, style), explaining.working(line, style))
        for line, billed in (zip(rating.lines, lines_of(rating), strict=True) if rating else ())
    ]
    title = _("Bill calculator") + f" · {utility.name}"
    return page(
        request, "billing/calculator.html", title, utility=utility, style=style, form=form, rating=rating, lines=lines
    )
