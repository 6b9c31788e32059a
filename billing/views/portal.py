"""A customer's own pages: their contracts, use and payments."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from billing.explain import use_history
from billing.models import Document, Gateway, Payment
from billing.rating.rater import RATERS
from billing.views.accounts import find_account, holdings_of, summaries
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.output.charts import NARROW
from core.web.pages import download, page
from customers.models import Contract, Customer, Meter
from customers.selection import facts_of, own_customers


def contracts(request: HttpRequest) -> HttpResponse:
    groups = [(customer, _cards(customer)) for customer in own_customers(request.user).select_related("utility")]
    return page(request, "billing/my_contracts.html", _("My contracts"), groups=groups)


def _cards(customer: Customer) -> list[dict[str, Any]]:
    holdings = holdings_of(customer)
    rater = RATERS[customer.utility.regime]
    ids = [each.contract for each in holdings]
    invoices = Document.objects.filter(customer=customer, contract__any=ids, kind="invoice")
    latest = {
        each.contract_id: each for each in invoices.order_by("contract", "-period_key", "-pk").distinct("contract")
    }
    read = Meter.objects.filter(contract__any=ids, contract__end_date=None, removed_date=None, reading__isnull=False)
    is_read = set(read.values_list("contract", flat=True).distinct())
    facts = {each.id: each for each in facts_of(Contract.objects.filter(id__any=ids))}
    advice = rater.portal.advice({pk: invoice.start_date for pk, invoice in latest.items()}, customer.utility.style)
    pays_online = Gateway.objects.filter(utility=customer.utility, is_on=True).exists()
    return [
        row
        | {
            "pays_online": pays_online,
            "invoice": latest.get(own.contract),
            "due_date": min((item.due for item in row["position"].items), default=None),
            "takes_readings": row["account"].is_current and own.contract in is_read,
            "pages": rater.portal.pages(facts[own.contract]) if row["account"].is_current else (),
            "advice": row["account"].is_current and advice.get(own.contract),
        }
        for row in summaries(customer.utility, holdings)
        for own in [row["account"].holding]
    ]


def use(request: HttpRequest, contract: int, customer: int) -> HttpResponseBase:
    account = find_account(request, contract, customer)
    history = use_history.own_history(account)
    if "export" in request.GET:
        sheet = use_history.sheet_of(history, account.contract)
        content = sheet_bytes(sheet, file_format="csv", excel_mark=account.utility.style.decimal)
        return download(content, f"{account.contract.code}.csv", CONTENT_TYPES["csv"])
    return page(
        request,
        "billing/my_use.html",
        _("Use") + f" · {account.contract.code}",
        account=account,
        style=account.utility.style,
        unit=use_history.unit_of(account.contract),
        chart=use_history.chart_of(history, account.contract),
        narrow_chart=use_history.chart_of(history, account.contract, NARROW),
        has_demand=any(each.peak for each in history),
        rows=[(each, each.total / each.span.days) for each in reversed(history)],
    )


def payments(request: HttpRequest) -> HttpResponse:
    rows = Payment.objects.filter(customer__in=own_customers(request.user)).select_related("utility", "contract")
    listed = Paginator(rows.order_by("-date", "-pk"), 50).get_page(request.GET.get("page"))
    return page(request, "billing/my_payments.html", _("Payments"), listed=listed)
