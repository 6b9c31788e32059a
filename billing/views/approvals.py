"""All that waits for a second person, and the page on which one decides on money."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.accounts import statements
from billing.accounts.account import CustomerAccount
from billing.delivery.tasks import send_soon, stamp_soon
from billing.models import Proposal
from billing.payments import proposals
from core.access.visibility import has_role, visible
from core.imports.kinds import title_of
from core.models import Batch
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import find, page, show_refusal, signed_in

LATEST = 20
LABELS = {
    "reason": Message("Reason"),
    "reference": Message("Cheque or transfer"),
    "count": Message("Monthly instalments"),
    "first_due": Message("First one due on"),
    "down_payment": Message("Down payment"),
}


def inbox(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, STAFF):
        raise PermissionDenied
    drafts = visible(request.user, Batch.objects.filter(status=Batch.Status.DRAFT), roles=STAFF)
    money = visible(request.user, Proposal.objects.select_related("utility", "author", "contract", "decided_by"))
    waiting = money.filter(status=Proposal.Status.WAITING).order_by("pk")
    done = money.exclude(status=Proposal.Status.WAITING).order_by("-pk")[:LATEST]
    return page(
        request,
        "billing/approvals.html",
        _("Approvals"),
        drafts=[(each, title_of(each)) for each in drafts.select_related("utility", "author").order_by("pk")],
        waiting=[(each, proposals.DEEDS[each.deed].title) for each in waiting],
        done=[(each, proposals.DEEDS[each.deed].title) for each in done],
    )


def proposal(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Proposal.objects.select_related("utility"), pk=pk)
    user = signed_in(request)
    if request.method == "POST":
        approve = "approve" in request.POST
        comment = request.POST.get("comment", "").replace("\0", "")
        try:
            proposals.decide(found, user=user, approve=approve, comment=comment, now=timezone.now())
            messages.success(request, _("Approved and done.") if approve else _("Rejected."))
        except Refused as refusal:
            show_refusal(request, refusal)
        stamp_soon(found.utility_id)
        send_soon(found.utility_id)
        return redirect(request.path)
    account = CustomerAccount.of(found) if found.contract else None
    return page(
        request,
        "billing/proposal.html",
        f"{say(proposals.DEEDS[found.deed].title)} · {found}",
        proposal=found,
        style=found.utility.style,
        account=account,
        stated=[
            (LABELS[name], Message("%(label)s", label=each)) for name, each in proposals.arguments_of(found).items()
        ],
        lines=statements.lines_of(account, found.utility.today())[: -LATEST - 1 : -1] if account else (),
        was_taken_by_its_author=found.payment and found.payment.author_id == found.author_id,
        may_approve=proposals.may_approve(user, found),
        may_reject=proposals.may_reject(user, found),
    )
