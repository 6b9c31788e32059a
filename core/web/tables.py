"""An export that has headings, as a page with its totals and as a spreadsheet for people."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from core.exports import EXPORTS, Coded, Export, Linked, Selection
from core.files.sheets import CONTENT_TYPES, Sheet, sheet_bytes
from core.models import Utility
from core.values.messages import Refused
from core.values.money import ZERO, trimmed
from core.values.text import fold
from core.values.wording import say
from core.web.forms import DayField, MonthField
from core.web.pages import chosen_utility, download, page, show_refusal

ROWS_A_PAGE = 200


class Choices(forms.Form):
    period = MonthField(required=False)
    day = DayField(required=False)
    q = forms.CharField(required=False)
    page = forms.IntegerField(required=False, min_value=1)


def table(request: HttpRequest, name: str) -> HttpResponseBase:
    if (export := EXPORTS.get(name)) is None or not export.headings:
        raise Http404
    title = say(export.title)
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    form = Choices(request.GET)
    chosen = form.cleaned_data if form.is_valid() else {}
    found = export.rows(Selection(utility=utility, period=chosen.get("period"), day=chosen.get("day")))
    totals = dict.fromkeys(export.summed, ZERO)
    rows = _summing(export, found, fold(chosen.get("q") or ""), totals)
    header = [say(export.headings[column]) for column in export.columns]

    def footer() -> list[Any]:
        return [_("Total"), *(totals.get(column) for column in export.columns[1:])]

    if "export" in request.GET:

        def worded() -> Iterator[Sequence[Any]]:
            yield from ([_worded(cell) for cell in row] for row in rows)
            yield footer()

        try:
            content = sheet_bytes(Sheet(title, header, worded()), file_format="xlsx")
            return download(content, f"{utility.code}-{name}.xlsx", CONTENT_TYPES["xlsx"])
        except Refused as refusal:
            show_refusal(request, refusal)
    number = chosen.get("page") or 1
    count = 0
    shown = []
    for count, row in enumerate(rows, 1):
        if (number - 1) * ROWS_A_PAGE < count <= number * ROWS_A_PAGE:
            shown.append(
                [_cell(each, column in totals, utility) for column, each in zip(export.columns, row, strict=True)]
            )
    return page(
        request,
        "core/table.html",
        f"{title} · {utility.code}",
        form=form,
        utility=utility,
        header=[
            (text, column in totals or column == "quantity")
            for text, column in zip(header, export.columns, strict=True)
        ],
        rows=shown,
        footer=[_cell(each, True, utility) for each in footer()],
        count=count,
        previous=number - 1,
        following=number + 1 if count > number * ROWS_A_PAGE else None,
    )


def _summing(export: Export, rows: Any, query: str, totals: dict[str, Decimal]) -> Iterator[Sequence[Any]]:
    for row in rows:
        if not query or query in fold(" ".join(str(_worded(cell)) for cell in row if isinstance(cell, str))):
            for column, cell in zip(export.columns, row, strict=True):
                if column in totals and cell:
                    totals[column] += cell
            yield row


def _worded(cell: Any) -> Any:
    return say(cell.label) if isinstance(cell, Coded) else cell


def _cell(value: Any, is_money: bool, utility: Utility) -> dict[str, Any]:
    if isinstance(value, Decimal):
        return {"number": utility.style.money(value) if is_money else utility.style.number(trimmed(value, 3))}
    url = reverse(value.route, args=value.arguments) if isinstance(value, Linked) else ""
    return {"text": _worded(value), "url": url}
