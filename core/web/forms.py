"""Form parts in the admin's style."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from core.access.visibility import Visitor, utilities_of
from core.files import columns
from core.files.addresses import Phone
from core.files.dates import parse_day
from core.imports.rejection import Faulty
from core.regimes import REGIMES
from core.values.messages import Message, Refused
from core.values.periods import parse_month
from core.values.roles import STAFF
from core.values.wording import say


def date_widget(kind: str = "date") -> forms.Widget:
    return widgets.UnfoldAdminTextInputWidget(attrs={"type": kind})


def secret_field(label: Any, **more: Any) -> forms.Field:
    """What was typed in it is never shown again."""
    widget = widgets.UnfoldAdminTextInputWidget(attrs={"type": "password", "autocomplete": "new-password"})
    widget.format_value = lambda value: None
    return forms.CharField(label=label, max_length=4000, required=False, strip=False, widget=widget, **more)


def utility_field(user: Visitor, *, serves: Callable[[str], bool] = bool, **kwargs: Any) -> forms.Field:
    own = utilities_of(user, STAFF)
    return forms.ModelChoiceField(
        own.filter(regime__in=filter(serves, REGIMES)),
        label=_("Utility"),
        empty_label=None,
        initial=kwargs.pop("initial", getattr(user, "current_utility", None)),
        widget=widgets.UnfoldAdminSelectWidget,
        **kwargs,
    )


class MonthField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=date_widget("month"), **kwargs)

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return parse_month(text) if text else None
        except ValueError:
            raise forms.ValidationError(_("«%(text)s» is not a month. Write YYYY-MM.") % {"text": text}) from None


class DayField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=date_widget(), **kwargs)

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return parse_day(text) if text else None
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None


def labelled_choice(choices: Iterable[Any]) -> columns.Choice:
    """Of members of a `TextChoices`, for a form made in the reader's language."""
    labels = {each.value: Message("%(label)s", label=str(each.label)) for each in choices}
    return columns.Choice(tuple(labels), labels)


def column_fields(wanted: Sequence[columns.Column]) -> dict[str, forms.Field]:
    """A text field for each column. The column's own type reads the text later."""
    return {column.name: _field(column) for column in wanted}


def fold_away(form: forms.Form, names: Iterable[str]) -> None:
    """`core/fields.html` then shows them only when asked, or when one is wrong."""
    for name in names:
        vars(form.fields[name])["is_folded"] = True


def _field(column: columns.Column) -> forms.Field:
    common: dict[str, Any] = {
        "label": say(column.label),
        "required": column.required,
        "help_text": say(column.help or ""),
    }
    match column.type:
        case columns.Choice(values=values, labels=labels, shows_values=shows_values):
            named = {value: say(labels.get(value, value)) for value in values}
            choices = [
                ("", "—"),
                *(
                    (value, f"{value} · {text}" if shows_values and not value.islower() else text)
                    for value, text in named.items()
                ),
            ]
            return forms.ChoiceField(choices=choices, widget=widgets.UnfoldAdminSelectWidget, **common)
        case columns.Number():
            widget = widgets.UnfoldAdminTextInputWidget(attrs={"type": "number", "step": "any"})
            errors = {"invalid": _("Write the number with a decimal point and no thousands marks.")}
            return forms.RegexField(r"^[^,]*$", widget=widget, error_messages=errors, **common)
        case columns.Paragraphs():
            return forms.CharField(widget=widgets.UnfoldAdminTextareaWidget(attrs={"rows": 3}), **common)
        case columns.Day():
            return forms.CharField(widget=date_widget(), **common)
        case columns.Month():
            return forms.CharField(widget=date_widget("month"), **common)
        case Phone():
            return forms.CharField(widget=widgets.UnfoldAdminTextInputWidget(attrs={"type": "tel"}), **common)
    return forms.CharField(widget=widgets.UnfoldAdminTextInputWidget, **common)


def is_confirmed(request: HttpRequest) -> bool:
    """Whether the user ticked the box of `core/confirm.html`."""
    return bool(request.POST.get("is_confirmed"))


def asks_to_confirm(refusal: Refused) -> bool:
    return isinstance(refusal, Faulty) and refusal.asks_to_confirm
