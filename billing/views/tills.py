"""A cashier's pages: open the till, take payments, count and close."""

from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.accounts.account import CustomerAccount
from billing.delivery.tasks import stamp_soon
from billing.models import Payment, Till
from billing.payments import tills
from billing.payments.banks.columns import METHODS
from billing.views import actions
from billing.views.counter import accounts_found, query_of
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask
from core.files.columns import Amount, Choice, Column, Text
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.roles import CASHIERS, MANAGERS, STAFF
from core.web.pages import chosen_utility, find, page, signed_in
from customers.models import Contract, Customer

FORM = "core/plain_form.html"
OPENING_CASH = Column("opening_cash", Message("Cash in the drawer"), Amount(least=0))
COUNTED_AS = {**METHODS, "card": Message("Cards")}
COUNTS = [
    Column(each, COUNTED_AS[each], Amount(least=0), required=each == Payment.Method.CASH) for each in tills.COUNTED
]
COMMENT = Column("comment", Message("Comment"), Text(), required=False)


def mine(request: HttpRequest) -> HttpResponse:
    if not isinstance(utility := chosen_utility(request, _("Till"), roles=CASHIERS), Utility):
        return utility
    user = signed_in(request)
    if own := tills.still_open(utility).filter(cashier=user).first():
        return redirect("till", own.pk)

    def perform(typed: Typed) -> HttpResponse:
        return redirect("till", tills.open_till(utility, user, typed["opening_cash"], now=timezone.now()).pk)

    return ask(
        request,
        _("Open the till") + f" · {utility.code}",
        columns=[OPENING_CASH],
        perform=perform,
        style=utility.style,
        template="billing/open_till.html",
        submit=_("Open the till"),
        others=tills.still_open(utility).select_related("cashier") if has_role(user, STAFF, utility.pk) else (),
    )


def _find(request: HttpRequest, pk: int) -> Till:
    """A cashier sees only their own."""
    found = find(request, Till.objects.select_related("utility", "cashier"), pk=pk)
    if found.cashier != request.user and not has_role(request.user, STAFF, found.utility_id):
        raise Http404
    return found


def till(request: HttpRequest, pk: int) -> HttpResponse:
    found = _find(request, pk)
    is_at_work = found.cashier == request.user and not found.closed_at
    query = query_of(request) if is_at_work else ""
    accounts = accounts_found(request, found.utility, query)
    if len(accounts) == 1:
        return redirect("till_payment", pk, *accounts[0]["account"].holding)
    return page(
        request,
        "billing/till.html",
        _("Till") + f" {found} · {found.cashier}",
        till=found,
        style=found.utility.style,
        is_at_work=is_at_work,
        may_close=_may_close(request, found),
        query=query,
        accounts=accounts,
        counts=tills.counts_of(found),
        payments=found.payments.select_related("contract", "customer").order_by("-pk"),
    )


def pay(request: HttpRequest, pk: int, contract: int, customer: int) -> HttpResponse:
    found = _find(request, pk)
    utility = found.utility
    account = CustomerAccount(
        get_object_or_404(Contract, pk=contract, utility=utility),
        get_object_or_404(Customer, pk=customer, utility=utility),
    )
    if found.cashier != request.user or not (account.is_current or account.entries):
        raise Http404
    if found.closed_at and request.method == "GET":
        return redirect("till", pk)
    today = utility.today()
    position = account.position(today)

    def perform(typed: Typed) -> HttpResponse:
        if tills.own_till(utility, found.cashier) != found:
            raise Refused(Message("This till is already closed."))
        url = actions.take_payment(actions.Act(account, typed, today, today, found.cashier))
        stamp_soon(utility.pk)
        return redirect(url)

    return ask(
        request,
        _("Take a payment") + f" · {account.contract.code}",
        # A till's payments are of its own day.
        columns=[_at_a_till(each) for each in actions.MONEY_IN if each is not actions.DATE],
        perform=perform,
        style=utility.style,
        initial=actions.ACTIONS["pay"].initial(position, today),
        back=reverse("till", args=[pk]),
        template="billing/till_payment.html",
        account=account,
        position=position,
    )


def _at_a_till(column: Column) -> Column:
    """It takes only what can be counted at its close."""
    methods = tuple(each for each in METHODS if each != Payment.Method.TRANSFER)
    return replace(column, help=None, type=Choice(methods, METHODS) if column.name == "method" else column.type)


def _may_close(request: HttpRequest, found: Till) -> bool:
    return not found.closed_at and (found.cashier == request.user or has_role(request.user, MANAGERS, found.utility_id))


def close(request: HttpRequest, pk: int) -> HttpResponse:
    found = _find(request, pk)
    url = reverse("till", args=[pk])
    if found.closed_at:
        return redirect(url)
    if not _may_close(request, found):
        raise PermissionDenied

    def perform(typed: Typed) -> HttpResponse:
        tills.close(found, typed, comment=typed["comment"] or "", user=signed_in(request), now=timezone.now())
        return redirect(url)

    return ask(
        request,
        _("Count and close") + f" · {found}",
        columns=[*COUNTS, COMMENT],
        perform=perform,
        style=found.utility.style,
        hint=Message("Count all the cash, with what the till opened with. Add up the cheques and the card slips."),
        back=url,
        template=FORM,
        submit=_("Close the till"),
    )
