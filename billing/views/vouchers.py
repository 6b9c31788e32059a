from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.delivery.tasks import stamp_soon
from billing.fiscal import payments, vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.models import Document, Hold, Voucher
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column
from core.values.messages import Message, Refused
from core.values.roles import MANAGERS, STAFF
from core.web.pages import download, find, page, show_refusal, signed_in


def voucher(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Voucher.objects.all(), roles=STAFF, pk=pk)
    authority = AUTHORITIES[found.utility.regime]
    is_manager = has_role(request.user, MANAGERS, found.utility_id)
    if request.method == "POST":
        vouches = is_manager and "unstamped" in request.POST
        vouchers.try_again(Voucher.objects.filter(pk=pk), is_unstamped=vouches)
        stamp_soon(found.utility_id)
        messages.success(request, _("It is back in the queue."))
        return redirect("voucher", pk)
    return page(
        request,
        "billing/voucher.html",
        f"{authority.name} · {found}",
        voucher=found,
        authority=authority,
        reason=authority.reasons.get(found.reason),
        hold=Hold.objects.filter(voucher=found).first(),
        deadline=not found.folio and (found.sealed_at or found.created_at) + authority.time_to_stamp,
        is_pending=found.state in vouchers.UNSTAMPED or (found.reason and found.state == Voucher.State.STAMPED),
        is_manager=is_manager,
        style=found.utility.style,
    )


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
