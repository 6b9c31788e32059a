from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from billing.models import Document, Run
from billing.runs import lifecycle, print_files
from billing.runs.comparison import compare
from billing.runs.tasks import dispatch
from billing.views import values
from billing.what_if import pages as what_if
from core.access.visibility import Visitor, has_role
from core.backoffice.base import ScopedAdmin, UtilityFilter, badge
from core.backoffice.export_button import same_names
from core.storage import file_store
from core.values.messages import Refused
from core.values.roles import MANAGERS
from core.web.forms import DayField, MonthField, utility_field
from core.web.pages import download, page, show_refusal, signed_in


class RunForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What to do"),
        widget=UnfoldAdminSelectWidget,
        choices=[
            (Run.Kind.BILL, _("Bill a period")),
            (Run.Kind.REBILL, _("Rebill on today's data, issuing notes")),
            (Run.Kind.VALIDATE, _("Validate a period's meter data before billing it")),
            (Run.Kind.VERIFY, _("Verify the books and replay every document")),
        ],
    )
    period = MonthField(label=_("Period"), required=False, help_text=_("To rebill every period, leave it empty."))
    issue_date = DayField(label=_("Issue date"), required=False, help_text=_("If empty, today."))
    route = forms.CharField(
        label=_("Only this route"), required=False, max_length=40, widget=UnfoldAdminTextInputWidget
    )
    contract = forms.CharField(
        label=_("Only this contract"),
        required=False,
        max_length=40,
        help_text=_("Leave both empty for all contracts."),
        widget=UnfoldAdminTextInputWidget,
    )

    def __init__(self, data: Any, *, user: Visitor, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields = {"utility": utility_field(user), **self.fields}

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if self.errors:
            return data
        today: date = data["utility"].today()
        data["issue_date"] = data["issue_date"] or today
        if data["kind"] == Run.Kind.VERIFY:
            data.update(period=None, contract="", route="")
        if data["kind"] in (Run.Kind.BILL, Run.Kind.VALIDATE) and not data["period"]:
            self.add_error("period", _("Choose the period to bill."))
        if data["issue_date"] > today:
            self.add_error("issue_date", _("This date cannot be in the future."))
        return data


@admin.register(Run)
class RunAdmin(ScopedAdmin):
    empty_text = _("There has been no run. Each one shows a preview before it issues anything.")
    list_display = ("name", "utility_code", "issue_date", "state", "author", "started_at")
    list_filter = (UtilityFilter, "kind", "status", "is_preview")
    list_select_related = ("utility", "author")
    search_fields = ("utility__code", "period")
    export_columns = {
        "utility": "utility__code",
        **same_names("id", "kind", "period", "issue_date", "is_preview", "status", "started_at"),
    }

    @admin.display(description=_("run"), ordering="pk")
    def name(self, run: Run) -> str:
        return _("%(run)s (preview)") % {"run": run} if run.is_preview and run.kind != Run.Kind.WHAT_IF else str(run)

    @admin.display(description=_("utility"))
    def utility_code(self, run: Run) -> str:
        return run.utility.code

    @admin.display(description=_("status"), ordering="status")
    def state(self, run: Run) -> str:
        return badge(run.get_status_display(), lifecycle.TONES[run.status])

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.progress_view)
        return [path("<int:object_id>/progress/", view, name="billing_run_progress"), *super().get_urls()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        form = RunForm(request.POST or None, user=request.user, initial=request.GET.dict())
        if form.is_valid():
            is_preview = form.cleaned_data["kind"] in (Run.Kind.BILL, Run.Kind.REBILL)
            if started := self._plan(request, **form.cleaned_data, is_preview=is_preview):
                return started
        hint = _("You will see a preview before anything is issued.")
        return page(request, "core/form.html", _("Start a bill run"), form=form, submit=_("Continue"), hint=hint)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        run = self.find(request, object_id)
        if "issue" in request.POST and run.is_preview and run.kind in (Run.Kind.BILL, Run.Kind.REBILL):
            same = {name: getattr(run, name) for name in ("utility", "kind", "period", "issue_date")}
            if started := self._plan(request, **same, **run.options, is_preview=False):
                return started
        if "resume" in request.POST:
            return self._start(request, run)
        if "print" in request.POST or "file" in request.GET:
            try:
                return self._print(request, run)
            except Refused as refusal:
                show_refusal(request, refusal)
        if run.kind == Run.Kind.WHAT_IF:
            return what_if.result(request, run)
        state = lifecycle.state_of(run, now=timezone.now())
        if run.kind == Run.Kind.PRINT:
            return page(request, "billing/printing.html", self.name(run), **state, **_files(request, run))
        tally = lifecycle.tally_of(run)
        return page(
            request,
            "billing/run.html",
            self.name(run),
            **state,
            **values.form_of(run, tally.wanted),
            tally=tally,
            far_date=lifecycle.doubt_of_the_date(run.issue_date, run.utility.today()),
            may_cancel=run.kind == Run.Kind.BILL and has_role(request.user, MANAGERS, run.utility_id),
            compared=compare(run, tally) if run.status == Run.Status.DONE and tally.totals else [],
            bills=[{**bill, "total": Decimal(bill["total"])} for bill in tally.bills],
            issued=Document.objects.filter(run=run).order_by("pk")[: len(tally.bills)],
        )

    def progress_view(self, request: HttpRequest, object_id: int) -> JsonResponse:
        run = self.find(request, str(object_id))
        return JsonResponse({"running": run.status == Run.Status.RUNNING, **vars(lifecycle.progress_of(run))})

    def _print(self, request: HttpRequest, run: Run) -> Any:
        if "print" in request.POST:
            asked: dict[str, Any] = {"period": run.period, "issued_by": run, "paper_only": "paper_only" in request.POST}
            return self._start(request, print_files.plan(utility=run.utility, **asked, author=signed_in(request)))
        number = request.GET["file"]
        chunk = get_object_or_404(run.chunks.filter(result__file__regex="."), pk=number if number.isdecimal() else 0)
        return download(file_store.stream_of(chunk.result["file"]), print_files.name_of(chunk), "application/pdf")

    def _plan(self, request: HttpRequest, *, contract: str = "", route: str = "", **asked: Any) -> HttpResponse | None:
        try:
            lifecycle.require_begun(None if asked["is_preview"] else asked["period"], asked["utility"].today())
            part = lifecycle.part_named(asked["utility"], contract, route)
            return self._start(request, lifecycle.plan(**asked, **part, author=signed_in(request)))
        except Refused as refusal:
            show_refusal(request, refusal)
            return None

    def _start(self, request: HttpRequest, run: Run) -> HttpResponse:
        try:
            dispatch(run)
        except Refused as refusal:
            show_refusal(request, refusal)
        return redirect("admin:billing_run_change", run.pk)


def _files(request: HttpRequest, run: Run) -> dict[str, Any]:
    route = request.GET.get("route", "").replace("\0", "").strip()
    files = print_files.files_of(run).filter(**{"route__iexact": route} if route else {})
    listed = Paginator(files, 100).get_page(request.GET.get("page"))
    return {"route": route, "listed": listed, "files": [(each, print_files.name_of(each)) for each in listed]}
