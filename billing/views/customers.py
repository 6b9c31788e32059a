"""One page with all that an agent needs about a caller."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.explain import use_history
from billing.models import Document, Email, Notice, Payment
from billing.views.accounts import LATEST, MOST_ACCOUNTS, holdings_of, request_rows, summaries
from core.files.columns import Paragraphs
from core.output.charts import HALF
from core.values.messages import Message, Refused
from core.values.money import ZERO
from core.values.roles import STAFF
from core.web.pages import find, page, show_refusal, signed_in
from customers.models import Contact, Customer, PortalAccess, ServiceRequest

MOST_CHARTS = 4
MOST_CONTACTS = 50
Channel = ServiceRequest.Channel
CHANNELS = (Channel.PHONE, Channel.COUNTER, Channel.EMAIL, Channel.LETTER, Channel.SOCIAL)


def customer(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Customer.objects.select_related("utility"), roles=STAFF, pk=pk)
    if request.method == "POST":
        try:
            _log_contact(request, found)
            return redirect("customer", pk)
        except Refused as refusal:
            show_refusal(request, refusal)
    accounts = summaries(found.utility, holdings_of(found))
    held = [each["account"] for each in accounts if each["account"].is_current][:MOST_CHARTS]
    charts = [(each, use_history.chart_of(use_history.own_history(each)[-12:], each.contract, HALF)) for each in held]
    return page(
        request,
        "billing/customer.html",
        found.name,
        customer=found,
        style=found.utility.style,
        accounts=accounts,
        is_cut_short=len(accounts) >= MOST_ACCOUNTS,
        balance=sum((each["position"].balance for each in accounts), ZERO),
        overdue=sum((each["overdue"] for each in accounts), ZERO),
        charts=[(account, chart) for account, chart in charts if chart],
        only_contract=held[0].contract.code if len(held) == 1 else "",
        contacts=found.contacts.select_related("author")[:MOST_CONTACTS],
        channels=CHANNELS,
        documents=Document.objects.filter(customer=found).order_by("-issue_date", "-pk")[:LATEST],
        payments=Payment.objects.filter(customer=found).order_by("-date", "-pk")[:LATEST],
        notices=Notice.objects.filter(customer=found).reverse()[:LATEST],
        emails=Email.objects.filter(customer=found)
        .select_related("document", "notice", "invitation")
        .order_by("-pk")[:LATEST],
        requests=request_rows(found.requests.all(), found.utility.today()),
        portal_users=PortalAccess.objects.filter(customer=found).select_related("user"),
    )


def _log_contact(request: HttpRequest, found: Customer) -> None:
    text = request.POST.get("text", "").strip()
    if not text or request.POST.get("channel") not in CHANNELS:
        raise Refused(Message("Write what was said, and choose the channel."))
    said = Paragraphs().parse(text, None)
    Contact.objects.create(customer=found, channel=request.POST["channel"], text=said, author=signed_in(request))
    messages.success(request, _("Saved."))
