"""The deadline board and each filing's page. Regulators read; staff and compliance officers also act."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access.visibility import has_role
from core.files.dates import parse_day
from core.files.sheets import CONTENT_TYPES, Sheet, sheet_bytes
from core.models import Utility
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.periods import parse_month
from core.values.roles import EVERY_ROLE, FILERS
from core.values.text import fold
from core.values.wording import say
from core.web.current import in_view
from core.web.pages import download, find, page, show_refusal, signed_in
from reports import filing as operations
from reports.board import FilingStatus, State, by_urgency, filing_status_of, filing_statuses
from reports.framework import REPORTS
from reports.models import Attachment, Package
from reports.months import month_view


def board(request: HttpRequest) -> HttpResponseBase:
    if not has_role(request.user, EVERY_ROLE):
        raise PermissionDenied
    found = [each for own in in_view(request, EVERY_ROLE) for each in filing_statuses(utility=own, today=own.today())]
    state = request.GET.get("state", "")
    query = request.GET.get("q", "")
    rows = [
        each
        for each in sorted(found, key=by_urgency)
        if state in ("", each.state) and fold(query) in fold(f"{each.obligation.subject} {each.obligation.description}")
    ]
    if "export" in request.GET:
        header = ("utility", "report", "subject", "description", "due_date", "state", "missing")
        content = sheet_bytes(Sheet(_("Filings"), header, map(_board_row, rows)), file_format="xlsx")
        return download(content, "filings.xlsx", CONTENT_TYPES["xlsx"])
    counts = [(each, sum(standing.state == each for standing in found)) for each in State]
    try:
        month = parse_month(request.GET.get("month", ""))
    except ValueError:
        month = None
    today = found[0].today if found else timezone.localdate()
    return page(
        request,
        "reports/board.html",
        _("Filings"),
        rows=rows,
        counts=counts,
        state=state,
        query=query,
        **month_view(rows, month, today),
    )


def _board_row(each: FilingStatus) -> tuple[object, ...]:
    owed = each.obligation
    missing = " ".join(map(say, each.missing))
    return (
        each.utility.code,
        each.report.name,
        owed.subject,
        owed.description,
        owed.due_date,
        str(each.state.label),
        missing,
    )


def filing(request: HttpRequest, code: str, report: str, subject: str) -> HttpResponse:
    utility = find(request, Utility.objects.all(), code=code)
    try:
        standing = filing_status_of(utility=utility, report=REPORTS[report], subject=subject, today=utility.today())
    except (KeyError, Refused):
        raise Http404 from None
    may_act = has_role(request.user, FILERS, utility.pk)
    if request.method == "POST":
        if not may_act:
            raise PermissionDenied
        try:
            messages.success(request, _act(request, standing))
        except Refused as refusal:
            show_refusal(request, refusal)
        return redirect(standing.url)
    return page(
        request,
        "reports/filing.html",
        f"{say(standing.report.title)} · {subject}",
        standing=standing,
        style=utility.style,
        may_act=may_act,
        first_filed=next((each for each in standing.packages if each.filed_date), None),
        slots=[
            (slot, label, [each for each in standing.attachments if each.slot == slot])
            for slot, label in standing.report.slots.items()
        ],
        packages=[each for each in reversed(standing.packages) if may_act or each.filed_date],
    )


def _attach_receipts(request: HttpRequest, package: Package) -> bool:
    for upload in (uploads := request.FILES.getlist("files")):
        operations.attach_receipt(
            package=package, name=upload.name or "", content=upload.read(), author=signed_in(request)
        )
    return bool(uploads)


@transaction.atomic
def _act(request: HttpRequest, standing: FilingStatus) -> str:
    user = signed_in(request)
    post = request.POST
    if "attach" in post:
        if not (uploads := request.FILES.getlist("files")):
            raise Refused(Message("Choose a file to attach."))
        for upload in uploads:
            operations.attach(
                standing=standing, slot=post["attach"], name=upload.name or "", content=upload.read(), author=user
            )
        return _("Attached.")
    if attachment := next((each for each in standing.attachments if str(each.pk) == post.get("withdraw")), None):
        operations.withdraw(attachment)
        return _("The attachment was withdrawn.")
    if package := next((each for each in standing.packages if str(each.pk) == post.get("file")), None):
        if standing.obligation.is_upcoming:
            raise Refused(Message("This report cannot be filed before what it reports on has ended."))
        try:
            receipt = forms.CharField(max_length=100, required=False).clean(post.get("receipt"))
        except forms.ValidationError:
            raise Refused(Message("The receipt's reference is not valid.")) from None
        filed_date = parse_day(post.get("filed_date", ""))
        operations.mark_filed(package=package, filed_date=filed_date, receipt=receipt, user=user, today=standing.today)
        _attach_receipts(request, package)
        return _("Marked as filed. The package is now frozen.")
    if package := next(
        (each for each in standing.packages if each.filed_date and str(each.pk) == post.get("acknowledge")), None
    ):
        if not _attach_receipts(request, package):
            raise Refused(Message("Choose a file to attach."))
        return _("Attached.")
    if "make" in post:
        operations.make_package(standing=standing, author=user)
        return _("The package is ready.")
    raise Refused(Message("This page was out of date. Try again."))


def package(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = find(request, Package.objects.select_related("filing"), pk=pk)
    # A draft is the utility's own business until it is filed.
    if not found.filed_date and not has_role(request.user, FILERS, found.filing.utility_id):
        raise Http404
    return _stored(request, found)


def attachment(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = find(request, Attachment.objects.all(), pk=pk)
    if not found.package_id and not has_role(request.user, FILERS, found.filing.utility_id):
        raise Http404
    return _stored(request, found)


def _stored(request: HttpRequest, found: Package | Attachment) -> HttpResponseBase:
    try:
        return download(file_store.fetch(found.sha256), found.file_name)
    except Refused as refusal:
        show_refusal(request, refusal)
        return redirect("filings")
