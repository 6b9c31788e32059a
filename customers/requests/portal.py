"""What a customer files for themselves: a claim or request, or their meter's reading."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core.access.log import about
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column, Day, Paragraphs
from core.files.grids import as_text
from core.values.messages import Message, Refused
from core.values.periods import refuse_future
from core.values.wording import in_spanish
from core.web.pages import page, signed_in
from customers.amendments import dial_columns
from customers.models import Contract, ServiceRequest
from customers.requests import own_readings, workflow
from customers.requests.board import by_deadline, lane_of
from customers.requests.types import INVOICE, REQUEST_TYPES, types_for
from customers.selection import own_customers

MOST_OPEN = 10


def _contracts(request: HttpRequest) -> QuerySet[Contract]:
    return Contract.objects.filter(customer__in=own_customers(request.user)).order_by("code")


def _contract(request: HttpRequest, pk: int) -> Contract:
    if (found := _contracts(request).filter(pk=pk).first()) is None:
        raise Http404
    return about(request, found)


def listing(request: HttpRequest) -> HttpResponse:
    rows = ServiceRequest.objects.filter(customer__in=own_customers(request.user)).select_related("utility", "contract")
    listed = Paginator(rows.order_by(*by_deadline()), 50).get_page(request.GET.get("page"))
    return page(
        request,
        "customers/my_requests.html",
        _("Requests and claims"),
        listed=listed,
        requests=[(each, REQUEST_TYPES[each.type], lane_of(each, each.utility.today())) for each in listed],
        contracts=_contracts(request)[:200],
    )


def new(request: HttpRequest, pk: int) -> HttpResponse:
    contract = _contract(request, pk)
    kinds = {
        code: kind.label for code, kind in reversed(types_for(contract.utility.regime).items()) if kind.is_for_customers
    }
    columns = (
        Column("type", Message("What is it about?"), Choice(tuple(kinds), kinds)),
        INVOICE,
        Column("description", Message("Tell us what happened, or what you need"), Paragraphs()),
    )
    title = _("New claim or request") + f" · {contract.code}"
    return _ask(
        request,
        contract,
        title,
        columns,
        lambda typed: (typed["type"], typed["description"], {"invoice": typed["invoice"]}),
        attach=_("Files"),
    )


def reading(request: HttpRequest, pk: int) -> HttpResponse:
    contract = _contract(request, pk)
    if contract.end_date or not (dials := dial_columns(contract, required=True)):
        raise Http404

    def describe(typed: Typed) -> tuple[str, str, Mapping[str, Any]]:
        own_readings.check(contract, typed, day=refuse_future(typed["date"], contract.utility.today()))
        values = ", ".join(f"{in_spanish(column.label)} = {as_text(typed[column.name])}" for column in dials)
        return own_readings.TYPE.code, f"{typed['date']:%d/%m/%Y}. {values}", typed

    return _ask(
        request,
        contract,
        _("Send a reading") + f" · {contract.code}",
        [Column("date", Message("Date"), Day()), *dials],
        describe,
        attach=_("A photo of the meter"),
        initial={"date": contract.utility.today()},
        hint=Message("Copy the digits as the meter shows them. The utility checks a reading before it uses it."),
    )


def _ask(
    request: HttpRequest, contract: Contract, title: str, columns: Sequence[Column], describe: Any, **more: Any
) -> HttpResponse:
    def perform(typed: Typed) -> HttpResponse:
        kind, description, stated = describe(typed)
        if workflow.still_open(contract=contract, channel=ServiceRequest.Channel.PORTAL).count() >= MOST_OPEN:
            raise Refused(Message("This contract has many requests open. Add a note to one of them instead."))
        opened = workflow.open_request(
            utility=contract.utility,
            type_code=kind,
            contract=contract,
            channel=ServiceRequest.Channel.PORTAL,
            description=description,
            received=contract.utility.today(),
            author=signed_in(request),
            stated=stated,
        )
        if files := [(each.name or "", each.read()) for each in request.FILES.getlist("files")]:
            workflow.annotate(opened, text="", files=files, is_shared=True, author=signed_in(request))
        messages.success(request, _("Received. Its number is %(number)s.") % {"number": opened})
        return redirect("request", opened.pk)

    style = contract.utility.style
    template = "core/plain_form.html"
    return ask(
        request, title, columns=columns, perform=perform, style=style, template=template, submit=_("Send"), **more
    )
