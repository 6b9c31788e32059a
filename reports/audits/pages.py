"""Audits, for anyone with a role in the utility. Regulators see only regulators', and nobody else does."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.explain.line_explanation import shown_table
from billing.rating.rater import concepts_of
from core.access.log import about, keep_from_utilities
from core.access.visibility import has_role, visible
from core.backoffice.upload_forms import FilesField, ManyFiles, convention_fields
from core.files import limits
from core.files.grids import Content
from core.files.instructions import Instructions
from core.files.sheets import CONTENT_TYPES, Sheet, sheet_bytes
from core.imports.kinds import IMPORT_KINDS
from core.jobs.queues import enqueue
from core.models import Utility
from core.storage import file_store
from core.values.messages import Message, Refused, unpack
from core.values.roles import EVERY_ROLE, FILERS, Role
from core.values.wording import say
from core.web.current import in_view
from core.web.pages import download, find, on_its_clock, page, pdf_or_refusal, show_refusal, signed_in
from reports.audits import bills, procedure, results
from reports.models import Audit
from reports.tasks import carry_out_audit

USUAL = ("contracts", "readings", "settlements")


def _audits(request: HttpRequest) -> QuerySet[Audit]:
    rows = Audit.objects.select_related("utility", "author")
    theirs = visible(request.user, rows.filter(is_regulators=True), roles=frozenset({Role.REGULATOR}))
    return theirs | visible(request.user, rows.filter(is_regulators=False), roles=FILERS)


def audits(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, EVERY_ROLE):
        raise PermissionDenied
    if not has_role(request.user, FILERS):
        keep_from_utilities(request)
    listed = Paginator(_audits(request).order_by("-pk"), 50).get_page(request.GET.get("page"))
    utilities = in_view(request, EVERY_ROLE)
    return page(request, "reports/audits.html", _("Audits"), listed=listed, utilities=utilities)


class AuditForm(forms.Form):
    def __init__(self, *given: Any, utility: Utility) -> None:
        super().__init__(*given)
        self.fields[procedure.BILLS] = forms.FileField(label=_("Bills to audit"), widget=ManyFiles(single=True))
        self.kinds = [kind.name for kind in procedure.kinds_for(utility)]
        self.fields.update(
            {name: FilesField(label=say(IMPORT_KINDS[name].title), required=False) for name in self.kinds}
        )
        self.fields.update(convention_fields())
        self.usual = [self[name] for name in (procedure.BILLS, *USUAL) if name in self.fields]
        self.others = [self[name] for name in self.fields if name not in (procedure.BILLS, *USUAL)]

    @property
    def chosen(self) -> list[tuple[str, str, Content]]:
        """Raises `Refused`."""
        sent = [(procedure.BILLS, self.cleaned_data[procedure.BILLS])]
        sent += [(name, each) for name in self.kinds for each in self.cleaned_data[name] if each]
        return [(kind, each.name, _content(each)) for kind, each in sent]


def _content(sent: UploadedFile) -> Content:
    limits.check_size(sent.size or 0)
    return Path(sent.temporary_file_path()) if hasattr(sent, "temporary_file_path") else bytes(sent.read())


def new(request: HttpRequest, code: str) -> HttpResponseBase:
    utility = find(request, Utility.objects.all(), code=code)
    if is_regulators := not has_role(request.user, FILERS, utility.pk):
        keep_from_utilities(request)
    if "template" in request.GET:
        sheet = Sheet(
            _("Bills"), [say(each.label) for each in bills.COLUMNS], [], ["@", "yyyy-mm", "yyyy-mm-dd", "@", "0.00"]
        )
        return download(sheet_bytes(sheet, file_format="xlsx"), "facturas.xlsx", CONTENT_TYPES["xlsx"])
    form = AuditForm(*(request.POST, request.FILES) if request.method == "POST" else (), utility=utility)
    if form.is_valid():
        stated = Instructions(mark=form.cleaned_data["mark"], dates=form.cleaned_data["dates"])
        try:
            made = procedure.request(
                utility, form.chosen, stated=stated, author=signed_in(request), is_regulators=is_regulators
            )
            enqueue(carry_out_audit, made.pk)
            return redirect("audit", made.pk)
        except Refused as refusal:
            show_refusal(request, refusal)
    context = {"utility": utility, "form": form, "columns": bills.COLUMNS, "concepts": concepts_of(utility)}
    return page(request, "reports/new_audit.html", _("Audit bills") + f" · {utility.code}", **context)


def _find(request: HttpRequest, pk: int) -> Audit:
    found = about(request, on_its_clock(get_object_or_404(_audits(request), pk=pk)))
    if found.is_regulators:
        keep_from_utilities(request)
    return found


def _again(request: HttpRequest, found: Audit) -> HttpResponse:
    chosen = zip(results.unknown_names(found), request.POST.getlist("concept"), strict=False)
    if not (names := {text: code for text, code in chosen if code}):
        raise Refused(Message("Choose the charge that at least one name stands for."))
    enqueue(carry_out_audit, (made := procedure.again(found, names, author=signed_in(request))).pk)
    return redirect("audit", made.pk)


def progress(request: HttpRequest, pk: int) -> JsonResponse:
    found = _find(request, pk)
    return JsonResponse({"running": found.status == Audit.Status.RUNNING, "done": found.done, "total": found.bills})


def audit(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = _find(request, pk)
    is_stalled = procedure.is_stalled(found, now=timezone.now())
    name = f"auditoria-{found.pk}"
    if request.GET.get("export") == "pdf":
        return pdf_or_refusal(
            request, results.paper(found, is_printed=True).pdf, name, back=reverse("audit", args=[pk])
        )
    if request.GET.get("export") == "xlsx":
        return download(results.paper(found, is_printed=False).xlsx(), f"{name}.xlsx", CONTENT_TYPES["xlsx"])
    try:
        if "file" in request.GET:
            if not (own := [each for each in found.files if each["sha256"] == request.GET["file"]]):
                raise Http404
            return download(file_store.stream_of(own[0]["sha256"]), own[0]["name"])
        if "concept" in request.POST:
            return _again(request, found)
        if request.method == "POST" and is_stalled:
            Audit.objects.filter(pk=pk).update(active_at=timezone.now())
            enqueue(carry_out_audit, pk)
            return redirect("audit", pk)
    except Refused as refusal:
        show_refusal(request, refusal)
    query = request.GET.get("q", "").replace("\0", "").strip()
    rows = results.differences(found)
    listed = Paginator(rows.filter(Q(contract__icontains=query)), 50).get_page(request.GET.get("page"))
    return page(
        request,
        "reports/audit.html",
        _("Audit of bills") + f" #{found.pk} · {found.utility.code}",
        audit=found,
        style=found.utility.style,
        is_stalled=is_stalled,
        totals=results.totals(found),
        summaries=list(map(shown_table, results.summaries(found))),
        query=query,
        listed=listed,
        rows=[(each, results.label_of(found, each.concept), list(map(_shown, each.workings))) for each in listed],
        unrated=results.unrated(found)[:50],
        unknown_names=results.unknown_names(found),
        names=[(text, results.label_of(found, code)) for text, code in found.names.items()],
        concepts=[(code, results.label_of(found, code)) for code in procedure.concepts_of(found.utility)],
    )


def _shown(working: dict[str, Any]) -> dict[str, Any]:
    inputs = [list(map(unpack, each)) for each in working["inputs"]]
    return working | {"inputs": inputs, "amount": Decimal(working["amount"])}
