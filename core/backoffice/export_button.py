"""The Export button of every list: django-import-export, writing through `core.files.sheets`."""

import functools
from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from import_export import fields, resources
from import_export.admin import ExportMixin
from import_export.formats.base_formats import Format
from unfold.contrib.import_export.forms import ExportForm

from core.files.sheets import CONTENT_TYPES, Sheet, sheet_bytes


class Written(Format):
    extension: str
    mark = ""

    def get_title(self) -> str:
        titles = {".": _("CSV for Excel with a decimal point"), ",": _("CSV for Excel with a decimal comma")}
        return titles.get(self.mark) or self.extension.upper()

    def get_extension(self) -> str:
        return self.extension

    def get_content_type(self) -> str:
        return CONTENT_TYPES[self.extension]

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: Any, **kwargs: Any) -> bytes:
        return sheet_bytes(Sheet("Pliego", dataset.headers, dataset), file_format=self.extension, excel_mark=self.mark)


class NativeField(fields.Field):
    """Leaves numbers and dates as they are: the library's widgets would write them in the interface's locale."""

    def export(self, instance: Any, **kwargs: Any) -> Any:
        value = self.get_value(instance)
        return str(value) if isinstance(value, Promise) else value


class ListExport(ExportMixin):
    # Column name to attribute path.
    export_columns: Mapping[str, str] = {}

    export_form_class = ExportForm
    export_formats = [
        type(f"Written{name}", (Written,), {"extension": name, "mark": mark})
        for name, mark in (("xlsx", ""), ("csv", "."), ("json", ""), ("csv", ","))
    ]

    def has_export_permission(self, request: HttpRequest) -> bool:
        return bool(self.export_columns) and self.has_view_permission(request)

    def get_export_resource_classes(self, request: HttpRequest) -> list[type]:
        return [self._resource]

    @functools.cached_property
    def _resource(self) -> type:
        declared = {
            f"column_{name}": NativeField(attribute=path, column_name=name)
            for name, path in self.export_columns.items()
        }
        title = classmethod(lambda _: str(self.opts.verbose_name_plural))
        return type("ListResource", (resources.Resource,), {**declared, "get_display_name": title})


def same_names(*names: str) -> dict[str, str]:
    return {name: name for name in names}
