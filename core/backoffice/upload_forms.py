"""The forms that send files, and that say how to read them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _, gettext_lazy
from unfold import widgets

from core.access.visibility import Visitor
from core.files.dates import DAY_FIRST, MONTH_FIRST
from core.files.delimited import ENCODINGS
from core.files.faults import CONFIRM
from core.files.instructions import LAST_HEADER_ROW, Instructions
from core.files.units import UNITS
from core.imports.kinds import ImportKind
from core.models import Upload
from core.values.messages import Refused
from core.values.wording import say
from core.web.forms import column_fields, utility_field


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True

    def __init__(self, *, single: bool = False) -> None:
        super().__init__()
        self.allow_multiple_selected = not single

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        own = {"optional": not self.is_required, "single": not self.allow_multiple_selected}
        return render_to_string("core/file_input.html", {"name": name, "id": (attrs or {}).get("id"), **own})


class FilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        return [super(FilesField, self).clean(each, initial) for each in data or [None]]


class WithOptions(forms.Form):
    """With a field for each option of an import kind."""

    def __init__(self, *args: Any, kind: ImportKind, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind

    @property
    def options(self) -> dict[str, str]:
        return {each.name: text for each in self.kind.options if (text := self.cleaned_data.get(each.name))}

    def clean(self) -> None:
        for name, text in self.options.items():
            try:
                self.kind.read_options({name: text})
            except Refused as refusal:
                self.add_error(name, say(refusal.messages[0]))


class UploadForm(WithOptions):
    chosen = FilesField(label=gettext_lazy("Files"), allow_empty_file=True)

    def __init__(self, *args: Any, user: Visitor, kind: ImportKind) -> None:
        super().__init__(*args, kind=kind)
        if not kind.restricted:
            self.fields["utility"] = utility_field(user, serves=kind.serves)
        self.fields.update(column_fields(kind.options))


def _select(label: str, choices: Sequence[tuple[str, str]], **attrs: str) -> forms.Field:
    return forms.ChoiceField(
        label=label, choices=choices, required=False, widget=widgets.UnfoldAdminSelectWidget(attrs)
    )


def convention_fields() -> dict[str, forms.Field]:
    unstated = ("", _("Decide from the file"))
    orders = [unstated, (DAY_FIRST, _("Day first")), (MONTH_FIRST, _("Month first"))]
    return {
        "mark": _select(_("Decimal mark"), [unstated, (".", _("Point: 1,234.56")), (",", _("Comma: 1.234,56"))]),
        "dates": _select(_("Order of the dates"), orders),
    }


def _text(label: str, **attrs: str) -> forms.Field:
    return forms.CharField(
        label=label, required=False, max_length=200, widget=widgets.UnfoldAdminTextInputWidget(attrs)
    )


class ReadingForm(WithOptions):
    """`result` is what an upload stores of the file that the form is about."""

    units = tuple(UNITS)

    def __init__(self, data: Any, *, kind: ImportKind, upload: Upload, result: Mapping[str, Any]) -> None:
        self.mapping = result.get("mapping") or {}
        self.asked = {each["asks"] for each in result.get("errors", ())} - {"", CONFIRM}
        self.stated = Instructions(**self.mapping.get("stated", upload.instructions))
        super().__init__(data, kind=kind, initial={**self.stated.to_json(), **upload.options})
        self.fields.update(self._conventions() | column_fields(kind.options))
        self.general = [self[name] for name in self.fields]
        self.headings = [self._heading(place, each) for place, each in enumerate(self.mapping.get("headings", ()))]
        mapped = {each["target"] for each in self.mapping.get("headings", ())}
        absent = [each for each in self.mapping.get("columns", ())[:40] if each["name"] not in mapped]
        self.constants = {each["name"]: self._constant(each) for each in absent}
        needed = {each["name"] for each in absent if each["required"]} | self.stated.values.keys()
        self.needed = [field for name, field in self.constants.items() if name in needed]
        self.optional = [field for name, field in self.constants.items() if name not in needed]

    def _conventions(self) -> dict[str, forms.Field]:
        unstated = ("", _("Decide from the file"))
        fields = {
            **convention_fields(),
            "header_row": forms.IntegerField(
                label=_("Header row"),
                required=False,
                min_value=0,
                max_value=LAST_HEADER_ROW,
                help_text=_("Write 0 if the file has none."),
                widget=widgets.UnfoldAdminIntegerFieldWidget,
            ),
        }
        if len(sheets := self.mapping.get("sheets", ())) > 1:
            fields["sheet"] = _select(_("Sheet"), [unstated, *((name, name) for name in sheets)])
        if self.mapping.get("is_text") or "encoding" in self.asked or self.stated.encoding:
            fields["encoding"] = _select(_("Encoding"), [unstated, *ENCODINGS.items()])
        return dict(sorted(fields.items(), key=lambda each: each[0] not in self.asked))

    def _heading(self, place: int, heading: Mapping[str, Any]) -> tuple[Mapping[str, Any], Any, Any]:
        choices = [("", _("Not read")), *((each["name"], say(each["label"])) for each in self.mapping["columns"])]
        name = heading["name"] or heading["key"]
        target = f"target_{place}"
        unit = f"unit_{place}"
        self.fields[target] = _select(name, choices, **{"aria-label": _("Column") + f": {name}"})
        self.fields[unit] = _text(
            name, list="units", placeholder=heading["unit"], **{"aria-label": _("Unit") + f": {name}"}
        )
        self.initial = {**self.initial, target: heading["target"], unit: self.stated.units.get(heading["target"], "")}
        return heading, self[target], self[unit]

    def _constant(self, column: Mapping[str, Any]) -> Any:
        name = f"value_{column['name']}"
        self.fields[name] = _text(say(column["label"]))
        self.initial = {**self.initial, name: self.stated.values.get(column["name"], "")}
        return self[name]

    @property
    def is_worth_saving(self) -> bool:
        return bool(self.stated.to_json() or self.initial.keys() & {*self.kind.lasting_options})

    @property
    def instructions(self) -> Instructions:
        given = self.cleaned_data
        general = {name: given[name] for name in ("mark", "dates", "header_row", "sheet", "encoding") if name in given}
        # Another sheet or header has other columns.
        if {"header_row", "sheet"} & {*self.changed_data}:
            return Instructions(**general)
        if not any(name.startswith(("target_", "unit_", "value_")) for name in self.changed_data):
            return replace(self.stated, **general)
        chosen = [(each["key"], given[target.name], given[unit.name]) for each, target, unit in self.headings]
        columns = {key: target for key, target, _unit in chosen}
        values = {name: given[field.name] for name, field in self.constants.items() if name not in columns.values()}
        return Instructions(
            **general,
            columns=columns,
            units={target: unit for _key, target, unit in chosen if target and unit},
            values={name: text for name, text in values.items() if text},
        )
