"""Importing in the browser.

django-import-export runs the steps: upload, preview, confirm. Its format and resource here only carry the bytes to
`core.imports.loading`, the reader that `import_data` uses.
"""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from import_export import forms as library_forms
from import_export import resources, results
from import_export.admin import ImportMixin
from import_export.formats.base_formats import Format
from unfold import widgets

from core.access import Visitor, has_role, utilities_of
from core.backoffice.forms import column_fields, utility_field
from core.files.reading import DAY_FIRST, MONTH_FIRST
from core.imports.kinds import IMPORT_KINDS, ImportKind, labels_of
from core.imports.loading import Importer, Outcome
from core.messages import Message, Refused
from core.models import Batch
from core.pages import page
from core.regimes import REGIMES
from core.roles import STAFF
from core.wording import say


def kinds_for(user: Visitor) -> dict[str, ImportKind]:
    regimes = set(utilities_of(user, STAFF).values_list("regime", flat=True))
    return {
        name: kind
        for name, kind in IMPORT_KINDS.items()
        if (has_role(user, frozenset()) if kind.restricted else any(map(kind.serves, regimes)))
    }


class Bundle(Format):
    """The library keeps one file between preview and confirmation, so the chosen files travel as one archive."""

    def get_title(self) -> str:
        return "bundle"

    def __init__(self, encoding: str | None = None) -> None:
        super().__init__()

    def can_import(self) -> bool:
        return True

    def create_dataset(self, in_stream: bytes) -> list[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(in_stream)) as archive:
            return [(name.split("/", 1)[1], archive.read(name)) for name in archive.namelist()]


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return render_to_string("core/file_input.html", {"name": name, "id": (attrs or {}).get("id")})


class BundleField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> SimpleUploadedFile:
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for index, upload in enumerate(data or [None]):
                super().clean(upload, initial)
                archive.writestr(f"{index}/{upload.name}", upload.read())
        return SimpleUploadedFile("bundle", out.getvalue())


def _choices(user: Visitor, kind: ImportKind) -> dict[str, forms.Field]:
    """What the upload form asks, and the confirmation form carries along."""
    marks = [("", _("Decide from the file")), (".", _("Point: 1,234.56")), (",", _("Comma: 1.234,56"))]
    return {
        **({} if kind.restricted else {"utility": utility_field(user, serves=kind.serves)}),
        **column_fields(kind.options),
        "decimal": forms.ChoiceField(
            label=_("Decimal mark"), choices=marks, required=False, widget=widgets.UnfoldAdminSelectWidget
        ),
        "dates": forms.ChoiceField(
            label=_("Order of the dates"),
            choices=[("", _("Decide from the file")), (DAY_FIRST, _("Day first")), (MONTH_FIRST, _("Month first"))],
            required=False,
            widget=widgets.UnfoldAdminSelectWidget,
        ),
        "sheet": forms.CharField(
            label=_("Sheet"),
            required=False,
            help_text=_("Only for a workbook in which several sheets have these columns."),
            widget=widgets.UnfoldAdminTextInputWidget,
        ),
    }


class UploadForm(library_forms.ImportForm):
    import_file = BundleField(label=gettext_lazy("Files"), allow_empty_file=True)

    def __init__(self, *args: Any, user: Visitor, kind: ImportKind, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields.update(_choices(user, kind))

    @property
    def media(self) -> forms.Media:
        return forms.Media()


class ConfirmForm(library_forms.ConfirmImportForm):
    def __init__(self, *args: Any, user: Visitor, kind: ImportKind, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, carried in _choices(user, kind).items():
            carried.widget = forms.HiddenInput()
            self.fields[name] = carried


@dataclass
class FileResult:
    name: str
    outcome: Outcome | None = None
    errors: tuple[Message, ...] = field(default=())


class BundleResult(results.Result):
    def __init__(self, files: list[FileResult]) -> None:
        super().__init__()
        self.files = files

    def has_errors(self) -> bool:
        return any(file.errors for file in self.files)


class ReaderResource(resources.Resource):
    @classmethod
    def get_display_name(cls) -> str:
        return "reader"

    def import_data(self, dataset: list[tuple[str, bytes]], dry_run: bool = False, **kwargs: Any) -> BundleResult:
        kind, chosen = kwargs["kind"], kwargs["chosen"]
        importer = Importer(
            kind=kind,
            channel=Batch.Channel.BROWSER,
            utility=chosen.get("utility"),
            author=kwargs["user"],
            options={each.name: each.type.parse(chosen[each.name], ".") for each in kind.options if chosen[each.name]},
            decimal_mark=chosen["decimal"] or None,
            sheet=chosen["sheet"],
            dates=chosen["dates"],
            dry_run=dry_run,
        )
        files = []
        for name, content in dataset:
            try:
                files.append(FileResult(name, importer.load_file(name, content)))
            except Refused as refusal:
                files.append(FileResult(name, errors=refusal.messages))
        return BundleResult(files)


class Uploads(ImportMixin):
    import_template_name = "core/import.html"
    import_form_class = UploadForm
    confirm_form_class = ConfirmForm
    import_formats = [Bundle]
    resource_classes = [ReaderResource]

    def has_import_permission(self, request: HttpRequest) -> bool:
        return bool(kinds_for(request.user))

    def _kind(self, request: HttpRequest) -> ImportKind | None:
        return kinds_for(request.user).get(request.GET.get("kind", ""))

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:

        if (kind := self._kind(request)) is None:
            kinds = kinds_for(request.user).values()
            return page(request, "core/import_kinds.html", _("Import"), kinds=kinds)
        response = super().import_action(request, **kwargs)
        own = utilities_of(request.user, STAFF).values_list("regime", flat=True)
        regimes = [None] if kind.restricted else [REGIMES[code] for code in sorted(set(own)) if kind.serves(code)]
        response.context_data |= {
            "kind": kind,
            "labels": {name: label for regime in regimes for name, label in labels_of(kind, regime).items()},
            "opts": None,
            "title": _("Import") + f": {say(kind.title)}",
            "layouts": [(regime, kind.columns(regime)) for regime in regimes],
        }
        return response

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            if self._kind(request) and self.create_confirm_form(request).is_valid():
                return super().process_import(request, **kwargs)
        except FileNotFoundError:
            pass
        messages.error(request, _("That upload was already confirmed, or has expired."))
        return redirect("admin:core_batch_changelist")

    def get_import_form_kwargs(self, request: HttpRequest) -> dict[str, Any]:
        return {**super().get_import_form_kwargs(request), "user": request.user, "kind": self._kind(request)}

    def get_confirm_form_kwargs(self, request: HttpRequest, import_form: Any = None) -> dict[str, Any]:
        kwargs = super().get_confirm_form_kwargs(request, import_form)
        carried = {**import_form.data.dict(), **kwargs["initial"]} if import_form else {}
        return {**kwargs, "initial": carried, "user": request.user, "kind": self._kind(request)}

    def get_import_data_kwargs(self, **kwargs: Any) -> dict[str, Any]:
        return {"kind": self._kind(kwargs["request"]), "chosen": kwargs["form"].cleaned_data}

    def process_result(self, result: BundleResult, request: HttpRequest) -> HttpResponse:
        for file in result.files:
            if file.outcome is None:
                messages.error(request, " ".join(map(say, file.errors)))
            elif file.outcome.repeated:
                messages.info(request, _("%(file)s was already loaded. Nothing changed.") % {"file": file.name})
            elif file.outcome.batch.status == Batch.Status.DRAFT:
                messages.warning(request, _("%(file)s is a draft until a manager approves it.") % {"file": file.name})
        if loaded := [f for f in result.files if f.outcome and not f.outcome.repeated and f.outcome.batch.revision]:
            messages.success(request, _("Files loaded and in force: %(count)s.") % {"count": len(loaded)})
        if len(result.files) == 1 and (only := result.files[0].outcome) and not only.repeated:
            return redirect("admin:core_batch_change", only.batch.pk)
        return redirect("admin:core_batch_changelist")
