"""A page that asks for a few values and makes one call with them."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from core.files.columns import Column, Number
from core.files.faults import CONFIRM, Fault
from core.files.grids import as_text
from core.imports.rejection import Faulty
from core.values.figures import NumberStyle
from core.values.messages import Message, Refused
from core.values.wording import say
from core.web.forms import column_fields, fold_away, is_confirmed
from core.web.pages import page

Typed = Mapping[str, Any]


class Foreseen(Refused):
    """Raised by a `perform` to undo what it did, and show what that was before it is done for good."""

    @property
    def token(self) -> str:
        """The form sends it back. If what would follow has changed since, the user is shown that first."""
        return hashlib.sha256(repr(self.messages).encode()).hexdigest()


def show_first(typed: Typed, *messages: Message) -> None:
    """For a `perform` whose page `shows_first`: it goes on only once the user has seen just these."""
    if typed["foreseen"] != (foreseen := Foreseen(*messages)).token:
        raise foreseen


def ask_to_confirm(typed: Typed, column: str, doubt: Message) -> None:
    """For a `perform`: it goes on only once the user has ticked that the value is right."""
    if not typed["is_confirmed"]:
        cause = Message("%(cause)s If it is right, confirm it.", cause=doubt)
        raise Faulty("", [Fault(cause, column=column, asks=CONFIRM)])


def ask(
    request: HttpRequest,
    title: str,
    *,
    columns: Sequence[Column],
    perform: Callable[[Typed], HttpResponse],
    style: NumberStyle,
    initial: Typed | None = None,
    hint: Message | str = "",
    back: str = "",
    template: str = "core/form.html",
    folded: Iterable[str] = (),
    is_answered: bool = True,
    **context: Any,
) -> HttpResponse:
    """`perform` gets each column's value, None where blank. If it refuses, nothing that it did is kept.

    It also gets `is_confirmed`: whether the user has ticked that a doubted value is right.
    A POST that only leads to the form is not `is_answered`.
    """
    shown = {name: as_text(value) for name, value in (initial or {}).items() if value is not None}
    form = forms.Form(request.POST if request.method == "POST" and is_answered else None, initial=shown)
    form.fields.update(column_fields(columns))
    fold_away(form, folded)
    typed = parse(form, columns, style) if form.is_valid() else {}
    typed["is_confirmed"] = is_confirmed(request)
    typed["foreseen"] = request.POST.get("foreseen")
    context["asks_to_confirm"] = typed["is_confirmed"]
    if form.is_bound and not form.errors:
        try:
            with transaction.atomic():
                return perform(typed)
        except Foreseen as foreseen:
            context["foreseen"] = [say(message, style) for message in foreseen.messages]
            context["foreseen_for"] = foreseen.token
        except Faulty as refusal:
            context["asks_to_confirm"] = refusal.asks_to_confirm
            for fault in refusal.faults:
                form.add_error(fault.column if fault.column in form.fields else None, say(fault.cause, style))
        except Refused as refusal:
            for message in refusal.messages:
                form.add_error(None, say(message, style))
    return page(
        request, template, title, form=form, hint=say(hint, style), back=back, **{"submit": _("Confirm"), **context}
    )


def doubt_thousands(column: Column, text: str, style: NumberStyle) -> None:
    """Forms take a decimal point, even where pages group thousands with one."""
    if (
        isinstance(column.type, Number)
        and style.thousands == "."
        and re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text)
    ):
        raise Refused(
            Message(
                "«%(text)s» may be in thousands. If so, write %(whole)s. If those are decimals, add a zero.",
                text=text,
                whole=text.replace(".", ""),
            )
        )


def parse(form: forms.Form, columns: Sequence[Column], style: NumberStyle) -> dict[str, Any]:
    typed = {}
    for column in columns:
        try:
            text = form.cleaned_data[column.name]
            doubt_thousands(column, text, style)
            typed[column.name] = column.type.parse(text, ".") if text else None
        except Refused as refusal:
            form.add_error(column.name, say(refusal.messages[0], style))
    return typed
