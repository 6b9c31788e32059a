"""The search that every staff page offers: for an account, or for a page."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.accounts.references import accounts_named
from billing.documents import public_link
from billing.models import Document
from billing.values.account_id import AccountId
from billing.views.accounts import summaries
from core.access.visibility import has_role
from core.backoffice.navigation import links_named
from core.models import Utility
from core.values.roles import STAFF
from core.web.current import current_utility, switchable
from core.web.pages import page, searched
from customers.models import Contract
from customers.selection import CONTRACT_FIELDS

MOST_FOUND = 20


def query_of(request: HttpRequest) -> str:
    return request.GET.get("q", "").replace("\0", "").strip()[:200]


def accounts_found(request: HttpRequest, utility: Utility, query: str) -> list[dict[str, Any]]:
    """By a scanned or typed payment reference, an invoice, or anything that a contract or its customer is known by."""
    if not query:
        return []
    if scanned := public_link.scanned(query):
        own = {AccountId(scanned.contract_id, scanned.customer_id)}
        return summaries(utility, own) if scanned.utility_id == utility.pk else []
    numbered = Document.objects.filter(Document.with_number(query), utility=utility, number=query.upper())
    holdings = set(accounts_named(utility, [query]).values())
    holdings = holdings or {AccountId(*each) for each in numbered.values_list("contract", "customer")}
    # A phone number may happen to be someone else's reference too.
    fields = ("customer__phone",) if holdings else CONTRACT_FIELDS
    contracts = searched(request, Contract.objects.filter(utility=utility), query, fields).order_by("code")
    holdings |= {AccountId(*each) for each in contracts.values_list("pk", "customer")[:MOST_FOUND]}
    return summaries(utility, holdings)


def counter(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, STAFF):
        raise PermissionDenied
    query = query_of(request)
    current = current_utility(request)
    rows = accounts_found(request, current, query) if current else []
    # A caller may have rung about another of the user's utilities.
    others = [each for each in switchable(request) if each != current]
    rows = rows or [row for utility in others for row in accounts_found(request, utility, query)]
    links = links_named(request, query)
    if len(rows) == 1 and not links:
        return redirect(rows[0]["account"].url)
    return page(
        request,
        "billing/counter.html",
        _("Counter"),
        query=query,
        accounts=rows,
        is_cut_short=len(rows) >= MOST_FOUND,
        links=links,
    )
