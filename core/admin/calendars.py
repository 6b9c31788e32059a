from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.backoffice.base import HistoryAdmin, ScopedAdmin, UtilityFilter
from core.backoffice.export_button import same_names
from core.files.dates import FIRST_YEAR, LAST_YEAR
from core.models import Calendar, CalendarDay
from core.values.roles import STAFF
from core.web.pages import page


@admin.register(Calendar)
class CalendarAdmin(ScopedAdmin):
    empty_text = _("A utility gets its calendars when it is created.")
    list_display = ("__str__", "utility")
    list_filter = (UtilityFilter,)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        calendar = self.find(request, object_id)
        asked = request.GET.get("year", "")
        year = (
            int(asked) if asked.isdecimal() and FIRST_YEAR <= int(asked) <= LAST_YEAR else calendar.utility.today().year
        )
        holidays = calendar.rule.holidays(year)
        edits = {edit.date: edit for edit in calendar.days.filter(date__year=year)}
        days = [(day, holidays.get(day), edits.get(day)) for day in sorted({*holidays, *edits})]
        return page(request, "core/calendar.html", str(calendar), calendar=calendar, year=year, days=days)


@admin.register(CalendarDay)
class CalendarDayAdmin(HistoryAdmin):
    empty_text = _("No day differs from the official calendar. Add one from a calendar's page.")
    editors = STAFF
    deletable = True
    fields = ("calendar", "date", "is_business_day", "reason")
    list_display = ("date", "calendar", "is_business_day", "reason")
    list_filter = (UtilityFilter, "is_business_day")
    list_select_related = ("calendar__utility",)
    search_fields = ("reason",)
    export_columns = {"calendar": "calendar__purpose", **same_names("date", "is_business_day", "reason")}

    def response_post_save_add(self, request: HttpRequest, obj: CalendarDay) -> HttpResponse:
        response = redirect("admin:core_calendar_change", obj.calendar_id)
        response["Location"] += f"?year={obj.date.year}"
        return response

    response_post_save_change = response_post_save_add
