"""A page that asks for a few values and shows the tables worked out from them."""

from collections.abc import Callable, Collection, Sequence
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.explain.line_explanation import sheet_of, shown_table
from billing.values.lines import Table
from core.backoffice.prompts import Typed, parse
from core.files.columns import Column
from core.files.grids import as_text
from core.files.sheets import CONTENT_TYPES, workbook
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.text import fold
from core.values.wording import say
from core.web.forms import asks_to_confirm, column_fields
from core.web.pages import download, page

MOST_ROWS = 300


def worksheet(
    request: HttpRequest,
    title: str,
    utility: Utility,
    *,
    columns: Sequence[Column],
    initial: Typed,
    work: Callable[[Typed], Sequence[Table]],
    hint: Message,
    action: tuple[Message, Callable[[Typed], Sequence[Message]]] | None = None,
    pdf: Callable[[Typed, Sequence[Table]], bytes] | None = None,
    then: str = "",
    only_for_the_action: Collection[str] = (),
    **context: Any,
) -> HttpResponseBase:
    """The values are in the address. `action` is a button's label, and what it does with the same values.

    After it the visitor goes to `then`, or back to the same page.
    """
    stated = {name: as_text(value) for name, value in initial.items()} | request.GET.dict()
    posted = {each.name: request.POST[each.name] for each in columns if each.name in request.POST}
    if any(text != stated.get(name, "") for name, text in posted.items() if name not in only_for_the_action):
        messages.warning(request, _("The values have changed. Check the result, and confirm again."))
        return redirect(f"{request.path}?{urlencode({'utility': utility.code, **posted})}")
    stated |= posted
    is_asked = all(each.name in stated for each in columns if each.required)
    form = forms.Form(stated if is_asked else None, initial=stated)
    form.fields.update(column_fields(columns))
    typed = parse(form, columns, utility.style) if form.is_valid() else {}
    tables = list[Table]()
    is_doubted = False
    try:
        tables += work(typed) if form.is_bound and not form.errors else ()
        if tables and action and request.method == "POST":
            with transaction.atomic():
                for done in action[1](typed):
                    messages.info(request, say(done, utility.style))
            return redirect(then or request.get_full_path())
        name = f"{utility.code}-{fold(title)}"
        if tables and pdf and "pdf" in request.GET:
            return download(pdf(typed, tables), f"{name}.pdf", "application/pdf")
        if tables and "export" in request.GET:
            return download(workbook([sheet_of(each) for each in tables]), f"{name}.xlsx", CONTENT_TYPES["xlsx"])
    except Refused as refusal:
        is_doubted = asks_to_confirm(refusal)
        for message in refusal.messages:
            form.add_error(None, say(message, utility.style))
    shown = [(shown_table(Table(each.title, each.header, each.rows[:MOST_ROWS])), len(each.rows)) for each in tables]
    return page(
        request,
        "billing/worksheet.html",
        f"{title} · {utility.code}",
        **{"utility": utility, "style": utility.style, "form": form, "tables": shown, "hint": hint},
        action=action and action[0],
        asks_to_confirm=is_doubted,
        has_pdf=bool(pdf),
        **context,
    )
