"""An account's statement, and the summaries of accounts that other pages list."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.accounts import statements
from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import position_on, total_of
from billing.accounts.history import histories
from billing.collections.debtors import debtors
from billing.models import Arrears, Document, Movement, Notice, Payment, Proposal
from billing.payments import plans
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from core.access.log import about
from core.access.visibility import has_role
from core.backoffice.addresses import entry_url
from core.files.dates import parse_day
from core.files.sheets import CONTENT_TYPES
from core.models import Utility
from core.output.pdf import render_pdf
from core.values.messages import Refused
from core.values.roles import STAFF, Role
from core.web.pages import download, find, page, pdf_or_refusal, show_refusal
from customers.models import Contract, Customer, ServiceRequest
from customers.requests.board import by_deadline, lane_of
from customers.requests.types import REQUEST_TYPES
from customers.selection import facts_of, own_customers

LATEST = 10
MOST_ACCOUNTS = 200


def find_account(
    request: HttpRequest, contract: int, customer: int, *, roles: frozenset[Role] | None = None
) -> CustomerAccount:
    holder = find(request, Customer.objects.all(), roles=roles, pk=customer)
    found = CustomerAccount(about(request, get_object_or_404(Contract, pk=contract, utility=holder.utility_id)), holder)
    if not found.is_current and not found.entries:
        raise Http404
    return found


def statement(request: HttpRequest, contract: int, customer: int) -> HttpResponseBase:
    account = find_account(request, contract, customer)
    utility = account.utility
    name = f"{account.contract.code}-estado-de-cuenta"
    day = max([utility.today(), *(entry.day for entry in account.entries)])
    try:
        day = parse_day(request.GET["day"]) if request.GET.get("day") else day
        if request.GET.get("export") == "xlsx":
            return download(statements.xlsx_of(account, day), f"{name}.xlsx", CONTENT_TYPES["xlsx"])
        if request.GET.get("export") == "pdf":
            content = render_pdf(
                "billing/statement_pdf.html", {**statements.context_of(account, day), "utility": utility}
            )
            return download(content, f"{name}.pdf", "application/pdf")
    except Refused as refusal:
        show_refusal(request, refusal)
    works_here = has_role(request.user, STAFF, utility.pk)
    return page(
        request,
        "billing/account.html",
        _("Statement of account") + f" · {account.contract.code}",
        **statements.context_of(account, day),
        **_for_staff(account, day) if works_here else {},
        works_here=works_here,
        pay_online_url=pay_online_url(request, account.holding),
        pages=RATERS[utility.regime].portal.pages(*facts_of(Contract.objects.filter(pk=contract)))
        if account.is_current
        else (),
        notices=Notice.objects.filter(**account.only).reverse()[:LATEST],
        requests=request_rows(ServiceRequest.objects.filter(**account.only), day),
    )


def pay_online_url(request: HttpRequest, holding: AccountId) -> str:
    """Empty for anyone but the customer."""
    is_theirs = own_customers(request.user).filter(pk=holding.customer).exists()
    return reverse("pay_online", args=holding) if is_theirs else ""


def agreement(request: HttpRequest, pk: int) -> HttpResponseBase:
    plan = find(request, Movement.objects.filter(kind=Movement.Kind.PLAN), pk=pk)
    return pdf_or_refusal(request, lambda: plans.agreement_pdf(plan), str(plan), back=CustomerAccount.of(plan).url)


def _for_staff(account: CustomerAccount, day: date) -> dict[str, Any]:
    utility = account.utility
    debtor = debtors(account.utility, [account.contract.pk], day)[account.holding]
    named = {"utility": utility.code, "contract": account.contract.code if account.is_current else account.reference}
    return {
        "debtor": debtor,
        "waiting": Proposal.objects.filter(**account.only, status=Proposal.Status.WAITING),
        "named": urlencode(named),
        "stage": debtor.stage and Arrears.Stage(debtor.stage).label,
        "objections": debtor.objections(),
        "one_off_url": entry_url("one_offs", locked="contract", **named),
        "outage_url": entry_url("outages", locked="contract", **named) if account.rules.outage_columns else "",
    }


def request_rows(rows: Any, day: date) -> list[tuple[ServiceRequest, Any, Any]]:
    return [(each, REQUEST_TYPES[each.type], lane_of(each, day)) for each in rows.order_by(*by_deadline())[:LATEST]]


def summaries(utility: Utility, holdings: set[AccountId]) -> list[dict[str, Any]]:
    """A row for each account, in a fixed number of queries."""
    ids = {each.contract for each in holdings}
    today = utility.today()
    entries = histories(utility, ids)
    contracts = Contract.objects.select_related("utility").in_bulk(ids)
    customers = Customer.objects.in_bulk({each.customer for each in holdings})
    stages = {(each.contract_id, each.customer_id): each for each in Arrears.objects.filter(contract__any=ids)}
    return [
        {
            "account": CustomerAccount(contracts[each.contract], customers[each.customer]),
            "position": position,
            "overdue": total_of(position.overdue(today)),
            "arrears": stages.get(each),
        }
        for each in sorted(holdings, key=lambda each: contracts[each.contract].code)
        for position in [position_on(entries[each], max([today, *(entry.day for entry in entries[each])]))]
    ]


def holdings_of(customer: Customer) -> set[AccountId]:
    """The contracts that they hold, and those that they once did."""
    ids = {
        *customer.contracts.order_by("code").values_list("pk", flat=True)[:MOST_ACCOUNTS],
        *Document.objects.filter(customer=customer)
        .exclude(contract__customer=customer)
        .values_list("contract", flat=True),
        *Payment.objects.filter(customer=customer)
        .exclude(contract__customer=customer)
        .values_list("contract", flat=True),
    }
    return {AccountId(pk, customer.pk) for pk in ids if pk}


def of_movement(movement: Movement) -> HttpResponse:
    if movement.payment_id:
        return redirect("payment", movement.payment_id)
    if movement.payee:
        return redirect("payee", movement.utility_id, movement.payee)
    return redirect("account", movement.contract_id, movement.customer_id)
