"""The pages of a utility's pliego: its versions, one version, a comparison, and the editor."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core.access.visibility import has_role
from core.backoffice.entry import announce
from core.files.dates import parse_day
from core.files.grids import as_text
from core.files.sheets import CONTENT_TYPES
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.rejection import Faulty
from core.models import Batch, Utility
from core.values.messages import Message, Refused
from core.values.roles import EVERY_ROLE, STAFF, Role
from core.values.wording import say
from core.web.current import in_view
from core.web.forms import is_confirmed
from core.web.pages import download, find, page, show_refusal, signed_in
from tariffs import presentation, versions
from tariffs.catalogue import CATALOGUES
from tariffs.publication import publisher_of
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.versions import Version

PARTS = {
    "billed": Message("Charges"),
    "parameter": Message("Parameters"),
    "formula": Message("Formulas"),
    "charge": Message("Published prices"),
}


def _utility(request: HttpRequest, code: Any, roles: frozenset[Role] = EVERY_ROLE) -> Utility:
    return find(request, Utility.objects.all(), roles=roles, code=code)


def _versions(request: HttpRequest, utility: Utility) -> list[Version]:
    """A draft is the staff's own business."""
    return [each for each in versions.versions_of(utility) if not each.is_draft or _works_at(request, utility)]


def _works_at(request: HttpRequest, utility: Utility) -> bool:
    return has_role(request.user, STAFF, utility.pk)


def _version(request: HttpRequest, utility: Utility, key: str) -> Version:
    """A key is a day, for the pliego in force then; with a batch's number after a point, as of that batch."""
    if "." in key and (found := [each for each in _versions(request, utility) if each.key == key]):
        return found[0]
    try:
        return Version(utility, parse_day(key) if key else utility.today())
    except Refused:
        raise Http404 from None


def listing(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, EVERY_ROLE):
        raise PermissionDenied
    if request.method == "POST":
        utility = _utility(request, request.POST.get("utility", "").replace("\0", ""), STAFF)
        try:
            outcome = versions.adopt(
                utility=utility, template=request.POST.get("template", ""), author=signed_in(request)
            )
            if expired := versions.expiry_of(utility, request.POST["template"]):
                messages.warning(request, say(expired))
            return redirect("admin:core_batch_change", outcome.batch.pk)
        except Refused as refusal:
            show_refusal(request, refusal)
    boards = [
        {
            "utility": each,
            "versions": _versions(request, each),
            "templates": {name: versions.expiry_of(each, name) for name in CATALOGUES[each.regime].templates}.items(),
            "works_here": _works_at(request, each),
            "prices_route": CATALOGUES[each.regime].prices_route,
            "unpriced": len(versions.unpriced(each, each.today())),
        }
        for each in in_view(request, EVERY_ROLE)
    ]
    return page(request, "tariffs/pliegos.html", _("Pliegos"), boards=boards)


def show(request: HttpRequest, code: str) -> HttpResponseBase:
    version = _version(request, _utility(request, code), request.GET.get("version", ""))
    name = f"pliego-{code}-{version.day}"
    try:
        if request.GET.get("format") == "pdf":
            return download(presentation.pdf_of(version), f"{name}.pdf", "application/pdf")
        if request.GET.get("format") == "xlsx":
            return download(presentation.xlsx_of(version), f"{name}.xlsx", CONTENT_TYPES["xlsx"])
    except Refused as refusal:
        show_refusal(request, refusal)
    return page(
        request,
        "tariffs/pliego.html",
        _("Pliego") + f" · {code}",
        **presentation.context_of(version),
        own_prices=[
            (each, each.name.scope) for each in publisher_of(version.utility).charges(version.utility, version.day)
        ],
        works_here=_works_at(request, version.utility),
    )


def compare(request: HttpRequest, code: str) -> HttpResponse:
    utility = _utility(request, code)
    known = _versions(request, utility)
    if "batch" in request.GET:
        if not (own := [each for each in known if each.batch and str(each.batch.pk) == request.GET["batch"]]):
            messages.info(request, _("Nothing changed."))
            return redirect("tariffs:pliegos")
        first = None
        second = own[0]
        before = own[0].without_its_batch()
    else:
        first, second = (_version(request, utility, request.GET.get(side, "")) for side in ("a", "b"))
        before = first.pliego()
    after = second.pliego()
    found = versions.differences(before, after, utility.regime)
    return page(
        request,
        "tariffs/comparison.html",
        _("Compare two versions") + f" · {code}",
        utility=utility,
        style=utility.style,
        versions=known,
        works_here=_works_at(request, utility),
        first=first,
        second=second,
        parts=[(PARTS[part], rows) for part, rows in found.items() if rows],
        catalogue=catalogue_of(utility),
        lacking=versions.lacking(after, utility.regime),
        masked=[name for name in CATALOGUES[utility.regime].priced if after.price(*name).differs],
    )


def edit(request: HttpRequest, code: str) -> HttpResponse:
    utility = _utility(request, code, STAFF)
    version = Version(utility, _version(request, utility, request.GET.get("version", "")).day)
    pliego = version.pliego()
    catalogue = catalogue_of(utility)
    fields: list[dict[str, Any]] = [
        {"id": f"{part}:{name}", "part": part, "name": name, "was": "" if value is None else as_text(value)}
        for part, values in versions.contents(pliego, utility.regime).items()
        for name, value in values.items()
        if part != "billed"
    ]
    for field in fields:
        field["text"] = request.POST.get(field["id"], field["was"]).strip()
        field["label"] = catalogue.name_of(*field["name"])
        field["unit"] = (
            catalogue[field["name"].name].unit if field["part"] == "parameter" else catalogue.unit_of(*field["name"])
        )
    is_doubted = False
    if changed := [field for field in fields if field["text"] != field["was"]]:
        changes = {(field["part"], field["name"]): field["text"] for field in changed}
        rows = versions.edited_rows(
            pliego, changes, until=request.POST.get("until", ""), source=request.POST.get("source", "")
        )
        importer = Importer(
            kind=IMPORT_KINDS["pliego"],
            channel=Batch.Channel.BROWSER,
            utility=utility,
            author=signed_in(request),
            is_confirmed=is_confirmed(request),
        )
        try:
            return announce(request, importer.load_entry(*rows).batch)
        except Faulty as refusal:
            is_doubted = refusal.asks_to_confirm
            for fault in refusal.faults:
                field = changed[(fault.row or 1) - 1]
                field["error"] = fault.cause
                messages.error(request, f"{field['name']}: {say(fault.cause)}")
    elif request.method == "POST":
        messages.info(request, _("Nothing changed."))
    parts = [(part, title, [field for field in fields if field["part"] == part]) for part, title in PARTS.items()]
    return page(
        request,
        "tariffs/editor.html",
        _("Edit the pliego") + f" · {code}",
        version=version,
        parts=parts[1:],
        asks_to_confirm=is_doubted,
    )
