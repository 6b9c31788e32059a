from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from unfold.widgets import UnfoldAdminSelectWidget

from core.access.log import about
from core.access.visibility import Visitor, has_role, utilities_of
from core.exports import EXPORTS, Selection
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.values.messages import Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.forms import DayField, MonthField, utility_field
from core.web.menu import menu_of
from core.web.pages import download, page, show_refusal


def home(request: HttpRequest) -> HttpResponse:
    """Sends each person to the place where they work."""
    if has_role(request.user, STAFF):
        return redirect("admin:index")
    return redirect(menu_of(request)[0][1])


class ExportForm(forms.Form):
    def __init__(self, data: Any, *, user: Visitor) -> None:
        super().__init__(data)
        regimes = {"", *utilities_of(user, STAFF).values_list("regime", flat=True)}
        kinds = [(name, say(export.title)) for name, export in EXPORTS.items() if export.regime in regimes]
        formats = [(name, name.upper()) for name in ("xlsx", "csv", "json")]
        self.fields.update(
            utility=utility_field(user),
            kind=forms.ChoiceField(label=_("Table"), choices=kinds, widget=UnfoldAdminSelectWidget),
            period=MonthField(label=_("Period"), required=False, help_text=_("Leave it empty for all periods.")),
            day=DayField(label=_("As of"), required=False, help_text=_("For balances and price lists.")),
            format=forms.ChoiceField(label=_("Format"), choices=formats, widget=UnfoldAdminSelectWidget),
        )


def exports(request: HttpRequest) -> HttpResponseBase:
    if not has_role(request.user, STAFF):
        raise PermissionDenied
    form = ExportForm(request.GET or None, user=request.user)
    if form.is_valid():
        chosen = form.cleaned_data
        selection = Selection(utility=about(request, chosen["utility"]), period=chosen["period"], day=chosen["day"])
        try:
            content = sheet_bytes(
                EXPORTS[chosen["kind"]].sheet(selection),
                file_format=chosen["format"],
                excel_mark=selection.utility.style.decimal,
            )
        except Refused as refusal:
            show_refusal(request, refusal)
        else:
            name = f"{selection.utility.code}-{chosen['kind']}.{chosen['format']}"
            return download(content, name, CONTENT_TYPES[chosen["format"]])
    return page(request, "core/form.html", _("Export"), form=form, submit=_("Download"), by_get=True)
