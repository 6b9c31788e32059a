from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.delivery.tasks import stamp_soon
from billing.fiscal import pauses, payments, recovery, vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.fiscal.presentation import status_of
from billing.models import Document, Hold, Voucher
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column
from core.values.messages import Message, Refused
from core.values.roles import MANAGERS, STAFF
from core.web.pages import download, find, page, show_refusal, signed_in

MOST_BYTES = 2_000_000


def voucher(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Voucher.objects.all(), roles=STAFF, pk=pk)
    authority = AUTHORITIES[found.utility.regime]
    is_manager = has_role(request.user, MANAGERS, found.utility_id)
    if request.method == "POST":
        try:
            _move_on(request, found, is_manager=is_manager)
        except Refused as refusal:
            show_refusal(request, refusal)
        stamp_soon(found.utility_id)
        return redirect("voucher", pk)
    hold = Hold.objects.filter(voucher=found).first()
    paused = pauses.pause_of(found.utility)
    is_unsent = hold and not found.folio and not found.in_doubt
    day = authority.keeps_the_issue_date and found.document and (found.redated_to or found.document.issue_date)
    is_old = day and day < found.utility.today()
    dated = day or found.sealed_at or found.created_at
    return page(
        request,
        "billing/voucher.html",
        f"{authority.name} · {found}",
        voucher=found,
        authority=authority,
        reason=authority.reasons.get(found.reason),
        status=status_of(found),
        hold=hold,
        pause=paused and pauses.notice_of(paused),
        can_be_redated=is_manager and is_unsent and is_old,
        can_be_kept=is_manager and recovery.can_be_kept(found),
        deadline=not found.folio and dated + authority.time_to_stamp,
        is_pending=found.state in vouchers.UNSTAMPED or (found.reason and found.state == Voucher.State.STAMPED),
        is_manager=is_manager,
        style=found.utility.style,
    )


def _move_on(request: HttpRequest, found: Voucher, *, is_manager: bool) -> None:
    own = Voucher.objects.filter(pk=found.pk)
    if is_manager and (file := request.FILES.get("found")):
        recovery.adopt(found, file.read(MOST_BYTES))
        messages.success(request, _("Saved."))
    elif is_manager and "keep" in request.POST:
        recovery.keep(found, author=signed_in(request))
        messages.success(request, _("Saved."))
    else:
        if is_manager and "redate" in request.POST:
            recovery.redate(own, found.utility.today())
        recovery.ask_again(found)
        vouchers.try_again(own, is_unstamped=is_manager and "unstamped" in request.POST)
        pauses.resume(found.utility)
        messages.success(request, _("It is back in the queue."))


def xml(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = find(request, Voucher.objects.exclude(xml=""), pk=pk)
    if "acknowledgement" not in request.GET:
        return download(found.xml.encode(), found.file_name, "application/xml")
    if not found.acknowledgement:
        raise Http404
    return download(found.acknowledgement.encode(), f"acuse-{found.file_name}", "application/xml")


def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Voucher.objects.all(), roles=MANAGERS, pk=pk)
    authority = AUTHORITIES[found.utility.regime]

    def perform(typed: Typed) -> HttpResponse:
        vouchers.cancel(found, typed["reason"], author=signed_in(request))
        payments.reconcile(found.utility, [found.contract_id])
        stamp_soon(found.utility_id)
        return redirect("voucher", pk)

    return ask(
        request,
        _("Cancel the voucher") + f" · {found}",
        columns=[Column("reason", Message("Reason"), Choice(tuple(authority.reasons), authority.reasons))],
        perform=perform,
        style=found.utility.style,
        hint=Message(
            "No amount changes. If it was issued with errors, mend the tax data first: a new voucher takes its place, "
            "as do new ones for the notes and payments that name it."
        ),
        back=reverse("voucher", args=[pk]),
    )


@require_POST
def issue(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Document.objects.all(), roles=STAFF, pk=pk)
    try:
        vouchers.queue_earlier(found.utility, Document.objects.filter(pk=pk))
        stamp_soon(found.utility_id)
    except Refused as refusal:
        show_refusal(request, refusal)
    return redirect("document", pk)
