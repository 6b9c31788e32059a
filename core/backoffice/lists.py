"""Lists that open as fast with millions of rows as with a few."""

from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from unfold.views import ChangeList

from core.values.periods import DAY, Period

COUNTED_AHEAD = 10_000


class NearPages(Paginator[Any]):
    """Counts only so far past the page that is open."""

    template_name = "core/list_pages.html"

    def __init__(self, rows: QuerySet[Any], per_page: int, number: str = "") -> None:
        super().__init__(rows, per_page)
        passed = int(number) - 1 if number.isdecimal() and len(number) < 8 else 0
        self.rows = rows
        self.most = max(passed, 0) * per_page + COUNTED_AHEAD

    @cached_property
    def count(self) -> int:
        return self.rows.order_by().values("pk")[: self.most].count()

    @property
    def has_more(self) -> bool:
        return self.count == self.most


class LongList(ChangeList):
    @property
    def unnamed_utility(self) -> str:
        """The key of the one that it shows though its address does not say so. The page's script puts it there."""
        shown = [each.value() for each in self.filter_specs if getattr(each, "parameter_name", "") == "utility"]
        return shown[0] if shown and "utility" not in self.params else ""

    @property
    def is_narrowed(self) -> bool:
        return bool(self.get_filters_params().keys() - {"utility"})

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        if field := self.date_hierarchy:
            # The links to years, months and days ask the rows for these, which would read them all.
            days = self.queryset.exclude(**{field: None}).values_list(field, flat=True)
            ends = {"first": days.order_by(field).first(), "last": days.order_by(f"-{field}").first()}
            self.queryset.aggregate = lambda **_: ends
            self.queryset.dates = self.queryset.datetimes = lambda _, kind: _spanned([*ends.values()], kind)


def _spanned(ends: list[Any], kind: str) -> list[date]:
    """Each year, month or day from the first row's to the last one's."""
    if None in ends:
        return []
    first, last = (timezone.localdate(each) if isinstance(each, datetime) else each for each in ends)
    if kind == "year":
        return [date(year, 1, 1) for year in range(first.year, last.year + 1)]
    span = Period(first, last + DAY)
    return list(span) if kind == "day" else [month.start.replace(day=1) for month in span.months()]
