"""Pages that need no sign-in: tariffs in force and past, and the bill calculator."""

from datetime import date
from itertools import groupby

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from billing.documents import presentation
from billing.documents.drafts import lines_of
from billing.explain import line_explanation
from billing.rating import quotes
from billing.rating.rater import RATERS
from billing.values.problems import Held
from core.backoffice.prompts import parse
from core.files.columns import Column, Day
from core.files.dates import parse_day
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.wording import say
from core.web.forms import column_fields
from core.web.pages import page, show_refusal
from tariffs import publication
from tariffs.schedules.vocabulary import catalogue_of


@login_not_required
def utilities(request: HttpRequest) -> HttpResponse:
    return page(request, "billing/public_utilities.html", _("Tariffs"), utilities=publication.publishers())


def asked_day(request: HttpRequest, utility: Utility) -> date:
    try:
        if asked := request.GET.get("date"):
            return parse_day(asked)
    except Refused as refusal:
        show_refusal(request, refusal)
    return publication.default_day(utility, utility.today())


@login_not_required
def tariffs(request: HttpRequest, code: str) -> HttpResponse:
    utility = get_object_or_404(publication.publishers(), code=code)
    day = asked_day(request, utility)
    catalogue = catalogue_of(utility)
    (charges, parameters) = publication.in_force(utility, day)
    names = catalogue.tariff_names

    def scope_of(each: publication.Named) -> str:
        return say(catalogue.scope_names.get(each.name.scope, each.name.scope))

    missing: dict[Message, list[str]] = {}
    for each in publication.missing(utility, day):
        missing.setdefault(each.label, []).extend(filter(None, [scope_of(each)]))
    return page(
        request,
        "billing/public_tariffs.html",
        utility.name,
        utility=utility,
        style=utility.style,
        day=day,
        is_today=day == utility.today(),
        days=publication.start_dates(utility),
        tariffs=[
            (code, names.get(code), [(each, "") for each in own])
            for code, own in groupby(charges, lambda each: each.name.scope)
        ],
        parameters=[(each, scope_of(each)) for each in parameters],
        missing=missing.items(),
        links=publication.publisher_of(utility).pages(utility, day),
        has_calculator=bool(quotes.columns(utility, day)),
    )


@login_not_required
def calculator(request: HttpRequest, code: str) -> HttpResponse:
    utility = get_object_or_404(publication.publishers(), code=code)
    day = asked_day(request, utility)
    rater = RATERS[utility.regime]
    style = utility.style
    if not (asked := quotes.columns(utility, day)):
        raise Http404
    columns = [Column("date", Message("At the tariffs of"), Day()), *asked]
    rating = None
    form = forms.Form(request.GET if "calculate" in request.GET else None, initial={"date": str(day)})
    form.fields.update(column_fields(columns))
    stated = parse(form, columns, style) if form.is_valid() else {}
    try:
        rating = quotes.quote(utility, day, stated) if stated and not form.errors else None
    except Held as held:
        # Its causes name parameters by their codes. The page of tariffs lists them in the public's words.
        lack = Message("A price that this bill needs is not published for %(day)s. Try another date.", day=day)
        is_unstated = held.problems[0].import_kind in ("contracts", "readings")
        form.add_error(None, say(held.messages[0] if is_unstated else lack, style))
    except Refused as refusal:
        for message in refusal.messages[:3]:
            form.add_error(None, say(message, style))
    lines = [
        (presentation.shown(0, billed, rater, utility.rules.currency, style), line_explanation.working(line, style))
        for line, billed in (zip(rating.lines, lines_of(rating), strict=True) if rating else ())
    ]
    title = _("Bill calculator") + f" · {utility.name}"
    return page(
        request, "billing/calculator.html", title, utility=utility, style=style, form=form, rating=rating, lines=lines
    )
