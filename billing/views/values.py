"""One form, and one approval, for all the values that a run lacked or that are about to end."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Run
from billing.rating import expiry
from billing.runs import lifecycle
from core.backoffice.entry import announce
from core.backoffice.prompts import doubt_thousands
from core.files.faults import Fault, faults_of
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.rejection import Faulty
from core.models import Batch, Utility
from core.values.messages import Refused
from core.values.roles import STAFF
from core.web.forms import is_confirmed
from core.web.pages import chosen_utility, find, page, signed_in
from tariffs.gaps import gaps_of
from tariffs.imports.columns import VALUE
from tariffs.timeline import Wanted

TYPED = ("value", "valid_from", "valid_until")


def ending_values(request: HttpRequest) -> HttpResponse:
    title = _("Values ending")
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    return _enter(request, title, utility, expiry.ending(utility, utility.today()))


def missing_values(request: HttpRequest, pk: int) -> HttpResponse:
    run = find(request, Run.objects.all(), roles=STAFF, pk=pk)
    return _enter(request, _("Missing values"), run.utility, lifecycle.tally_of(run).wanted)


def form_of(run: Run, wanted: Sequence[Wanted]) -> dict[str, Any]:
    """Context for `billing/values_form.html`, inside the run's own page."""
    return {"value_rows": _rows(run.utility, wanted, {}), "values_url": reverse("missing_values", args=[run.pk])}


def _rows(utility: Utility, wanted: Sequence[Wanted], posted: Any) -> list[dict[str, Any]]:
    rows = []
    for gap in gaps_of(utility, wanted):
        key = gap.key
        offered = {"value": "", "valid_from": str(gap.valid_from), "valid_until": str(gap.valid_until or "")}
        typed = {name: posted.get(f"{name}:{key}", offered[name]).strip() for name in TYPED}
        rows.append({"gap": gap, "key": key, "errors": [], **typed})
    return rows


def _enter(request: HttpRequest, title: str, utility: Utility, wanted: Sequence[Wanted]) -> HttpResponse:
    rows = _rows(utility, wanted, request.POST)
    is_doubted = False
    if filled := [row for row in rows if row["value"]]:
        try:
            return announce(request, _save(request, utility, filled))
        except Faulty as refusal:
            is_doubted = refusal.asks_to_confirm
            for fault in refusal.faults:
                filled[(fault.row or 1) - 1]["errors"].append(fault.cause)
    elif request.method == "POST":
        messages.warning(request, _("Enter at least one value."))
    context = {"value_rows": rows, "style": utility.style, "asks_to_confirm": is_doubted}
    return page(request, "billing/values.html", f"{title} · {utility.code}", **context)


def _save(request: HttpRequest, utility: Utility, rows: Sequence[dict[str, Any]]) -> Batch:
    records = []
    faults = list[Fault]()
    for number, row in enumerate(rows, 1):
        try:
            doubt_thousands(VALUE, row["value"], utility.style)
        except Refused as refusal:
            faults += faults_of(refusal, number)
        part, name, scope, _day = row["gap"].wanted
        typed = {column: row[column] for column in TYPED}
        records.append({"part": part, "name": name, "scope": scope, "source": request.POST.get("source", ""), **typed})
    if faults:
        raise Faulty("", faults)
    importer = Importer(
        kind=IMPORT_KINDS["pliego"],
        channel=Batch.Channel.BROWSER,
        utility=utility,
        author=signed_in(request),
        is_confirmed=is_confirmed(request),
    )
    return importer.load_entry(*records).batch
