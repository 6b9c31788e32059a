"""Importing in the browser: upload, preview, adjust and confirm."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access.log import about
from core.access.visibility import Visitor, has_role, utilities_of
from core.backoffice.addresses import import_url
from core.backoffice.upload_forms import ReadingForm, UploadForm
from core.files.instructions import Instructions
from core.files.sheets import CONTENT_TYPES
from core.imports import mappings, uploads
from core.imports.kinds import IMPORT_KINDS, ImportKind, labels_of
from core.imports.layouts import layouts_of
from core.imports.templates import template_of
from core.models import Batch, Upload
from core.regimes import Regime
from core.values.messages import Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.current import current_utility
from core.web.forms import is_confirmed
from core.web.pages import download, page, signed_in


def kinds_for(user: Visitor) -> dict[str, ImportKind]:
    regimes = set(utilities_of(user, STAFF).values_list("regime", flat=True))
    return {
        name: kind
        for name, kind in IMPORT_KINDS.items()
        if (
            has_role(user, frozenset())
            if kind.restricted
            else has_role(user, kind.roles) and any(map(kind.serves, regimes))
        )
    }


def _regimes_for(user: Visitor, kind: ImportKind) -> dict[str, Regime | None]:
    """By regime, as its first utility has it. Any other of that regime follows, by its own code."""
    if kind.restricted:
        return {"": None}
    found: dict[str, Regime | None] = {}
    for utility in utilities_of(user, STAFF).order_by("regime", "code"):
        if kind.serves(utility.regime):
            found[f"{utility.regime}.{utility.code}" if utility.regime in found else utility.regime] = utility.rules
    return found


def begin(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    if not (kinds := kinds_for(user)):
        raise PermissionDenied
    if (kind := kinds.get(request.GET.get("kind", ""))) is None:
        pending = Upload.objects.filter(author=user, channel=Batch.Channel.BROWSER, is_large=True).defer("results")
        listed = [(each, IMPORT_KINDS[each.kind].title) for each in pending.order_by("-pk")[:10]]
        utility = current_utility(request)
        offered = [each for each in kinds.values() if each.restricted or (utility and each.serves(utility.regime))]
        return page(request, "core/import_kinds.html", _("Import"), kinds=offered, pending=listed)
    form = UploadForm(*((request.POST, request.FILES) if request.method == "POST" else ()), user=user, kind=kind)
    # Links give a utility by its code or by its key.
    asked = request.GET.get("utility", "")
    by_code = {each.code: str(each.pk) for each in utilities_of(user, STAFF)}
    if chosen := by_code.get(asked, asked):
        form.initial["utility"] = chosen
    if form.is_valid():
        upload = Upload(
            utility=form.cleaned_data.get("utility"),
            author=user,
            kind=kind.name,
            channel=Batch.Channel.BROWSER,
            options=form.options,
        )
        try:
            uploads.receive(upload, form.cleaned_data["chosen"], stage=Upload.Stage.CHECKING)
            return redirect("admin:core_batch_upload", upload.pk)
        except Refused as refusal:
            form.add_error("chosen", say(refusal.messages[0]))
    layouts = [
        (code, regime, kind.columns(regime), layouts_of(kind.name, regime.code if regime else ""))
        for code, regime in _regimes_for(user, kind).items()
    ]
    layouts.sort(key=lambda each: not each[1] or str(each[1].utility.pk) != chosen)
    layouts = [each for n, each in enumerate(layouts) if all(each[2:] != other[2:] for other in layouts[:n])]
    return page(request, "core/import.html", _title(kind), kind=kind, form=form, layouts=layouts)


def template(request: HttpRequest, name: str) -> HttpResponseBase:
    kind = kinds_for(request.user).get(name)
    file_format = "csv" if request.GET.get("format") == "csv" else "xlsx"
    regimes = _regimes_for(request.user, kind) if kind else {}
    if kind is None or (code := request.GET.get("regime", next(iter(regimes)))) not in regimes:
        raise Http404
    return download(template_of(kind, regimes[code], file_format), f"{name}.{file_format}", CONTENT_TYPES[file_format])


def _title(kind: ImportKind) -> str:
    return _("Import") + f": {say(kind.title)}"


def _own(request: HttpRequest, pk: int) -> Upload:
    """Only its sender sees an upload, and only while they may import it."""
    upload = get_object_or_404(Upload, pk=pk, author=signed_in(request), channel=Batch.Channel.BROWSER)
    if not has_role(request.user, STAFF if upload.utility else frozenset(), upload.utility_id):
        raise Http404
    if upload.utility:
        about(request, upload.utility)
    return upload


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _own(request, pk)
    kind = IMPORT_KINDS[upload.kind]
    is_stalled = uploads.is_stalled(upload, now=timezone.now())
    # The first file with an error, or else the first, stands for all in the form.
    focus: dict[str, Any] = min(upload.results, key=lambda each: "errors" not in each, default={})
    form = ReadingForm(request.POST if "again" in request.POST else None, kind=kind, upload=upload, result=focus)
    if request.method == "POST" and not form.errors:
        return _act(request, upload, form, focus, is_stalled=is_stalled)
    if upload.stage == Upload.Stage.LOADED and not uploads.has_errors(upload.results):
        return _conclude(request, upload)
    return page(
        request,
        "core/upload.html",
        _title(kind) + (f" · {upload.utility.code}" if upload.utility else ""),
        upload=upload,
        form=form,
        focus=focus,
        is_stalled=is_stalled,
        asks_to_confirm=upload.stage == Upload.Stage.CHECKED and uploads.asks_to_confirm(upload.results),
        has_errors=uploads.has_errors(upload.results),
        labels=labels_of(kind, upload.utility.rules if upload.utility else None),
    )


def _act(request: HttpRequest, upload: Upload, form: ReadingForm, focus: Any, *, is_stalled: bool) -> HttpResponse:
    # A page left open may show another reading than the upload now has.
    is_current = upload.stage == Upload.Stage.CHECKED and request.POST.get("turn") == str(upload.turn)
    if "cancel" in request.POST and upload.stage != Upload.Stage.LOADING:
        uploads.discard(upload)
        return redirect(import_url(upload.kind))
    if "retry" in request.POST and is_stalled:
        uploads.start(upload, upload.stage)
    elif "again" in request.POST and is_current:
        upload.instructions = form.instructions.to_json()
        upload.options = form.options
        # Read another way, it has other values than those that were confirmed.
        upload.is_confirmed = False
        uploads.start(upload, Upload.Stage.CHECKING)
    elif "vouch" in request.POST and is_current:
        upload.is_confirmed = is_confirmed(request)
        uploads.start(upload, Upload.Stage.CHECKING)
    elif "confirm" in request.POST and is_current and not uploads.has_errors(upload.results):
        if upload.utility and (name := " ".join(request.POST.get("save_as", "").replace("\0", "").split())):
            mappings.save(
                name,
                kind=IMPORT_KINDS[upload.kind],
                utility=upload.utility,
                header=focus["mapping"]["header"],
                instructions=Instructions(**focus["mapping"]["stated"]),
                options=upload.options,
                author=upload.author,
            )
        uploads.start(upload, Upload.Stage.LOADING)
    elif upload.stage == Upload.Stage.CHECKED:
        messages.warning(request, _("The preview had changed. Look at it again."))
    return redirect("admin:core_batch_upload", upload.pk)


def _conclude(request: HttpRequest, upload: Upload) -> HttpResponse:
    fresh = [each for each in upload.results if not each["repeated"]]
    for each in upload.results:
        if each["repeated"]:
            messages.info(request, _("%(file)s was already loaded. Nothing changed.") % {"file": each["name"]})
        elif each["batch"]["status"] == Batch.Status.DRAFT:
            messages.warning(request, _("%(file)s is a draft until a manager approves it.") % {"file": each["name"]})
    if count := sum(each["batch"]["status"] == Batch.Status.IN_FORCE for each in fresh):
        messages.success(request, _("Files loaded and in force: %(count)s.") % {"count": count})
    if len(upload.results) == len(fresh) == 1:
        return redirect("admin:core_batch_change", fresh[0]["batch"]["id"])
    return redirect("admin:core_batch_changelist")


def progress(request: HttpRequest, pk: int) -> JsonResponse:
    upload = _own(request, pk)
    state = {
        "done": 0,
        "total": 0,
        **upload.progress,
        "text": say(upload.progress.get("text") or _("Waiting its turn")),
    }
    return JsonResponse({**state, "running": upload.is_running})


def errors(request: HttpRequest, pk: int) -> HttpResponseBase:
    if (found := uploads.errors_of(_own(request, pk))) is None:
        return redirect("admin:core_batch_upload", pk)
    return download(found, _("Errors").lower() + ".xlsx", CONTENT_TYPES["xlsx"])
