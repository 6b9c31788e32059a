"""A utility's tariffs, and the page on which one is edited."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.tariff_editor import changes, shapes
from billing.tariff_editor.draft import BAND_FIELDS, Draft, Texts
from billing.tariff_editor.in_force import InForce
from billing.tariff_editor.sample import sample_of
from billing.tariff_editor.templates import templates_of
from billing.tariff_editor.week import weeks_of
from core.access.log import about
from core.backoffice.entry import announce
from core.backoffice.prompts import parse
from core.files.columns import Choice
from core.files.dates import parse_day
from core.models import Batch, Utility
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.values.text import fold, squash
from core.values.wording import say
from core.web.forms import column_fields, is_confirmed
from core.web.pages import chosen_utility, find, page, show_refusal, signed_in
from customers.models import Contract
from customers.profiles import PROFILES
from tariffs.catalogue import CATALOGUES
from tariffs.imports.columns import STANDING
from tariffs.models import ScheduleRow
from tariffs.schedules import stored
from tariffs.schedules.bands import ALL, DAYS
from tariffs.schedules.names import EVERY_TARIFF
from tariffs.schedules.row_import import KINDS, TARIFF, has_schedules
from tariffs.schedules.vocabulary import vocabulary_of


def listing(request: HttpRequest) -> HttpResponse:
    title = _("Tariff editor")
    if not isinstance(utility := chosen_utility(request, title, has_schedules), Utility):
        return utility
    today = utility.today()
    every = InForce(utility, EVERY_TARIFF, today)
    book = every.book
    drafts = ScheduleRow.objects.filter(utility=utility, batch__status=Batch.Status.DRAFT)
    awaiting = dict(drafts.values_list("tariff", "batch"))
    tariffs = [
        {
            "code": code,
            "name": CATALOGUES[utility.regime].tariff_names.get(code, ""),
            "is_own": book.is_whole_supply(code),
            "rows": book.rows.own_rows(code, today).values(),
            "coming": min(
                (row.valid_from for row in book.rows.every_row(code) if row.valid_from > today), default=None
            ),
            "draft": awaiting.get(code),
        }
        for code in _codes(every)
    ]
    return page(
        request,
        "billing/tariff_list.html",
        f"{title} · {utility.code}",
        utility=utility,
        tariffs=tariffs,
        templates=templates_of(book.rules, book.utility.regime),
        month=today.replace(day=1),
        holidays=sorted(
            each for each in stored.holidays(utility.pk, book.revision).items() if each[0].year >= today.year
        ),
    )


def _codes(every: InForce) -> list[str]:
    regime = every.utility.rules
    listed = [] if regime.tariffs else [tariff for _, tariff in every.pliego.published.named()]
    codes = [*vocabulary_of(regime).tariffs, *regime.tariffs, *listed, EVERY_TARIFF]
    return list({fold(code): code for code in reversed(codes)}.values())[::-1]


def editor(request: HttpRequest, code: str) -> HttpResponse:
    utility = find(request, Utility.objects.all(), roles=STAFF, code=code)
    if not has_schedules(utility.regime):
        raise Http404
    asked = request.POST if request.method == "POST" else request.GET
    try:
        now = InForce(utility, _tariff(utility, asked.get("tariff") or EVERY_TARIFF), _day(asked.get("day"), utility))
    except Refused as refusal:
        show_refusal(request, refusal)
        return redirect(f"{reverse('own_tariffs')}?utility={utility.code}")
    if request.method != "POST":
        return _Editor(request, now, _opening(request, now)).shown()
    return _Editor(request, now, Draft.posted(now.code, now.day, request.POST.dict())).act()


def _tariff(utility: Utility, typed: str) -> str:
    code = TARIFF.type.parse(typed.strip() or EVERY_TARIFF, None)
    known = [*utility.rules.tariffs, *vocabulary_of(utility.rules).tariffs]
    return str(next((each for each in known if squash(each) == squash(code) != ""), code))


def _day(typed: str | None, utility: Utility) -> date:
    """A browser sends a date that is half typed as nothing."""
    try:
        return parse_day(typed or "")
    except Refused:
        return utility.today()


def _opening(request: HttpRequest, now: InForce) -> Draft:
    kind, _, name = request.GET.get("start", "").partition(":")
    draft = InForce(now.utility, name, now.day).draft(now.code) if kind == "copy" else now.draft()
    if kind == "template" and (template := templates_of(now.book.rules, now.book.utility.regime).get(name)):
        draft.take_in(template, currency=now.utility.rules.currency)
    return draft


class _Editor:
    def __init__(self, request: HttpRequest, now: InForce, draft: Draft) -> None:
        self.request = request
        self.now = now
        self.utility = now.utility
        self.draft = draft
        self.shapes = {name: self._shape_form(name, shape) for name, shape in self._offered()}
        self.unfit: changes.Unfit | None = None

    def _offered(self) -> Iterator[tuple[str, shapes.Shape]]:
        registers = PROFILES[self.utility.regime].registers
        uses = replace(shapes.USE.type, values=tuple(each for each in shapes.UNITS if each in registers))  # type: ignore[type-var]
        for name, shape in shapes.SHAPES.items():
            if "kwh" in registers or not shape.is_electric:
                yield (
                    name,
                    replace(
                        shape,
                        columns=[replace(each, type=uses) if each is shapes.USE else each for each in shape.columns],
                    ),
                )

    def _shape_form(self, name: str, shape: shapes.Shape, *, is_done: bool = False) -> tuple[shapes.Shape, forms.Form]:
        is_asked = not is_done and self.request.POST.get("add") == name
        first = {
            each.name: each.type.values[0] for each in shape.columns if each.required and isinstance(each.type, Choice)
        }
        form = forms.Form(
            self.request.POST if is_asked else None, prefix=name, initial=first, use_required_attribute=False
        )
        form.fields.update(column_fields(shape.columns))
        return shape, form

    def act(self) -> HttpResponse:
        posted = self.request.POST
        if "preview" in posted:
            return render(self.request, "billing/tariff_form.html", self._context())
        if "save" in posted:
            return self._save()
        if posted.get("add") in self.shapes:
            self._add(posted["add"])
        elif template := templates_of(self.now.book.rules, self.utility.regime).get(posted.get("template", "")):
            self.draft.take_in(template, currency=self.utility.rules.currency)
        elif "add_band" in posted:
            self.draft.bands.append(
                dict.fromkeys(BAND_FIELDS, "") | {"days": ALL, "start": "" if self.draft.bands else "00:00"}
            )
        for action in ("up", "remove", "remove_band"):
            if (place := posted.get(action, "")).isdecimal():
                self.draft.rearrange(action, int(place[:4]))
        return self.shown()

    def _add(self, name: str) -> None:
        shape, form = self.shapes[name]
        typed = parse(form, shape.columns, self.utility.style) if form.is_valid() else {}
        if form.errors:
            return
        now = self.now
        taken = [
            *(() if now.book.is_whole_supply(now.code) else now.book.rules.lines),
            *(row.concept for row in now.shared),
        ]
        writer = shapes.Writer(
            self.draft, typed, currency=self.utility.rules.currency, rules=now.book.rules, taken=taken
        )
        try:
            shape.write(writer, typed)
        except Refused as refusal:
            form.add_error(None, say(refusal.messages[0]))
        else:
            self.shapes[name] = self._shape_form(name, shape, is_done=True)

    def _save(self) -> HttpResponse:
        request = self.request
        try:
            if not request.POST.get("day") or str(self.draft.day) != request.POST["day"]:
                raise changes.Unfit(changes.Misfit("", Message("Valid from"), Message("a value is required.")))
            if batch := changes.load(
                self.draft, self.now, author=signed_in(request), is_confirmed=is_confirmed(request)
            ):
                return announce(request, batch)
            messages.info(request, _("Nothing changed."))
        except changes.Unfit as unfit:
            self.unfit = unfit
        return self.shown()

    def shown(self) -> HttpResponse:
        name = _("Rows for every tariff") if self.now.code == EVERY_TARIFF else _("Tariff") + f" {self.now.code}"
        return page(self.request, "billing/tariff_editor.html", f"{name} · {self.utility.code}", **self._context())

    def _contract(self) -> tuple[Contract | None, str]:
        code = self.request.POST.get("contract", "").replace("\0", "").strip()
        found = Contract.objects.filter(utility=self.utility, code__iexact=code).first() if code else None
        return found and about(self.request, found), code

    def _shows_its_price(self, number: int, row: Texts) -> bool:
        """A preview leaves the rows' fields as they are on the page."""
        posted = self.request.POST
        return f"row.{number}.price" in posted if "preview" in posted else self.now.has_its_price(row)

    def _context(self) -> dict[str, Any]:
        draft = self.draft
        now = self.now
        contract, contract_code = self._contract()
        sample = sample_of(draft, now, self.request.POST.dict(), contract, author=signed_in(self.request))
        misfits = self.unfit.misfits if self.unfit else sample.misfits
        errors = defaultdict(list)
        for each in misfits:
            errors[each.place].append(each)
        prices = {each.name: each for each in now.price_fields(draft)}
        # What is typed stays in the form while no formula reads it, as happens halfway through an edit.
        idle_prices = {name: text for name, text in draft.prices.items() if name not in prices}
        rows = [
            {
                **row,
                "price": prices.pop(row["concept"], None) if self._shows_its_price(number, row) else None,
                "errors": errors[f"row.{number}"],
            }
            for number, row in enumerate(draft.rows)
        ]
        parameters = list(now.parameter_fields(draft))
        return {
            "utility": self.utility,
            "style": self.utility.style,
            "draft": draft,
            "rows": rows,
            "shared": [row for row in now.shared if all(row.concept != own["concept"] for own in draft.rows)],
            "is_own": now.book.is_whole_supply(now.code) or (not now.prices and now.book.rules.bills_listed_tariffs),
            "is_for_all": now.code == EVERY_TARIFF,
            "later": now.later_changes(),
            "prices": prices.values(),
            "parameters": parameters,
            "idle_prices": idle_prices.items(),
            "idle_parameters": [
                (*key, text)
                for key, text in draft.parameters.items()
                if all(key[0] != each.name for each in parameters)
            ],
            "value_keys": " ".join([*prices, *dict.fromkeys(each.name for each in parameters)]),
            "shapes": self.shapes,
            "templates": templates_of(now.book.rules, now.book.utility.regime),
            "offered": now.book.rules.workings,
            "has_bands": "kwh" in PROFILES[self.utility.regime].registers,
            "weeks": weeks_of(draft.bands),
            "hours": range(0, 24, 3),
            "choices": {"kinds": KINDS, "days": DAYS, "standings": STANDING.labels},
            "misfits": misfits,
            "errors": dict(errors),
            "asks_to_confirm": self.unfit and self.unfit.asks_to_confirm,
            "sample": sample,
            "contract": contract,
            "contract_code": contract_code,
        }
