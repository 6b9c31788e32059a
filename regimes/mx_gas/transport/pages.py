"""A transport contract's month, for its holder and for staff, and the answer to a nomination."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from regime_kit.app import (
    CONTENT_TYPES,
    NARROW_CHART,
    STAFF,
    WIDE_CHART,
    Contract,
    Plot,
    Sheet,
    Typed,
    ask,
    bars_and_line,
    download,
    facts_of,
    find,
    find_account,
    has_role,
    latest_revision,
    page,
    sheet_bytes,
    show_refusal,
    signed_in,
    still_open,
)
from regime_kit.rules import (
    Column,
    ContractFacts,
    Message,
    NumberStyle,
    Period,
    Prose,
    Refused,
    add_months,
    as_text,
    month_name,
    parse_month,
)
from regimes.mx_gas import stored
from regimes.mx_gas.imports import GJ
from regimes.mx_gas.models import Nomination
from regimes.mx_gas.rules import terms
from regimes.mx_gas.transport import balances, nominations


def month_url(contract: int, month: date) -> str:
    return f"{reverse('mx_gas:transport', args=[contract])}?month={month_name(month)}"


@timezone.override(nominations.CENTRE)
def month(request: HttpRequest, pk: int) -> HttpResponseBase:
    account = find_account(request, pk, get_object_or_404(Contract, pk=pk).customer_id)
    (contract,) = facts_of(Contract.objects.filter(pk=pk))
    now = timezone.now()
    style = account.utility.style
    if not terms.has_transport(contract):
        raise Http404
    try:
        first = parse_month(request.GET.get("month", ""))
    except ValueError:
        first = nominations.flow_day(now).replace(day=1)
    works_here = has_role(request.user, STAFF, account.utility.pk)
    if request.method == "POST":
        try:
            received = _received(request, now) if works_here else now
            wanted = _wanted(request.POST, nominations.open_days(contract, first, received))
            made = nominations.nominate(
                account.contract, first, wanted, received_at=received, author=signed_in(request)
            )
        except Refused as refusal:
            show_refusal(request, refusal)
        else:
            late = _("It came after its deadline, so it counts only if the utility confirms it.")
            messages.success(request, _("The nomination is on record.") + ("" if made.answer_by else f" {late}"))
            return redirect(month_url(pk, first))
    rows = _days(contract, first, now, request.POST)
    if "export" in request.GET:
        return download(_sheet(rows), f"{contract.code}-{month_name(first)}.xlsx", CONTENT_TYPES["xlsx"])
    balance = balances.open_balance(pk, balances.balances([pk], first)[pk])
    limit = balances.limit_of(contract, rows[-1]["day"] if rows else first)
    service = terms.Service.of(contract, rows[0]["day"] if rows else first)
    return page(
        request,
        "mx_gas/transport.html",
        _("Nominations and balance") + f" · {contract.code}",
        **{
            "account": account,
            "style": style,
            "month": first,
            "rows": rows,
            "works_here": works_here,
            "service": service,
        },
        neighbours=(add_months(first, -1), add_months(first, 1)),
        basis=terms.BASES["firm" if service.is_firm else "interruptible"],
        last_day=nominations.last_day_to_order(account.utility, first),
        balance=balance,
        limit=limit,
        is_over=abs(balance) > limit,
        notices=still_open(contract=pk, type__in=(balances.NOTICE, balances.RESTRICTION)),
        is_open=any(row["is_open"] for row in rows),
        charts=[_chart(rows, style, size) for size in (WIDE_CHART, NARROW_CHART)]
        if any(row["flow"] for row in rows)
        else (),
        orders=[(each, *nominations.state_of(each, now)) for each in nominations.of_month(pk, first).reverse()],
    )


def _received(request: HttpRequest, now: datetime) -> datetime:
    """Staff may enter one that came earlier, by other means."""
    try:
        received = forms.DateTimeField(required=False).clean(request.POST.get("received")) or now
    except forms.ValidationError:
        received = None
    if received is None or received > now:
        raise Refused(Message("Give the day and hour at which it was received, not in the future."))
    return received


def _wanted(posted: Mapping[str, Any], open_days: list[date]) -> dict[date, Decimal]:
    """A day that has closed since the page was shown is kept, so that a change to it is refused and not lost."""
    found = {}
    every = posted.get("every", "").strip()
    for day in Period.month_of(open_days[0]) if open_days else ():
        if text := (every if day in open_days else "") or posted.get(str(day), "").strip():
            try:
                found[day] = Decimal(GJ.parse(text, "."))
            except Refused as refusal:
                raise Refused(Message("%(place)s: %(cause)s", place=day, cause=refusal.messages[0])) from None
    if not open_days:
        raise Refused(Message("No day of this month can still be ordered."))
    return found


def _days(contract: ContractFacts, first: date, now: datetime, posted: Mapping[str, Any]) -> list[dict[str, Any]]:
    pk = contract.id
    span = Period.month_of(first)
    flows = stored.flows([pk], span, latest_revision())[pk]
    running = balances.balances([pk], first)[pk]
    asked = nominations.asked(pk, first)
    confirmed = nominations.confirmed([pk], span, now)[pk]
    open_days = nominations.open_days(contract, first, now)
    settled = stored.cash_outs([pk], latest_revision())[pk]
    return [
        {
            "day": day,
            "asked": asked.get(day),
            "typed": posted.get(str(day), as_text(asked[day]) if day in asked else ""),
            "confirmed": flows[day].confirmed if day in flows else confirmed.get(day),
            "flow": flows.get(day),
            "balance": running.get(day),
            "is_over": abs(running.get(day, Decimal(0))) > balances.limit_of(contract, day),
            "is_settled": day in settled,
            "is_open": day in open_days,
        }
        for day in nominations.transport_days(contract, first)
    ]


def _sheet(rows: list[dict[str, Any]]) -> bytes:
    header = (_("Flow day"), _("Ordered"), _("Confirmed"), _("Injected"), _("Delivered"), _("Balance"))
    cells = (
        (
            row["day"],
            row["asked"],
            row["confirmed"],
            *((flow.injected, flow.delivered) if flow else (None, None)),
            row["balance"],
        )
        for row in rows
        for flow in [row["flow"]]
    )
    return sheet_bytes(Sheet("GJ", header, cells), file_format="xlsx")


def _chart(rows: list[dict[str, Any]], style: NumberStyle, size: int) -> str:
    delivered = Plot(_("Delivered (GJ)"), [row["flow"].delivered if row["flow"] else None for row in rows])
    confirmed = Plot(_("Confirmed (GJ)"), [row["confirmed"] for row in rows])
    labels = [str(row["day"].day) for row in rows]
    return bars_and_line(labels=labels, bars=delivered, line=confirmed, style=style, one_scale=True, size=size)


def answer(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Nomination.objects.select_related("contract__utility"), roles=STAFF, pk=pk)
    asked = nominations.quantities(found.asked)
    back = month_url(found.contract_id, found.month)
    columns = [
        Column(
            "reason",
            Message("Reason"),
            Prose(),
            required=False,
            help=Message("Needed to confirm less than was ordered. The user can read it."),
        ),
        Column("most", Message("At most, on any day (GJ)"), GJ, required=False),
        *(Column(str(day), Message("%(label)s", label=date_format(day)), GJ) for day in asked),
    ]

    def perform(typed: Typed) -> HttpResponse:
        given = {day: min(each for each in (typed[str(day)], typed["most"]) if each is not None) for day in asked}
        nominations.confirm(found, given, reason=typed["reason"] or "", now=timezone.now(), author=signed_in(request))
        return redirect(back)

    title = _("Confirm a nomination") + f" · {found}"
    initial = {str(day): gj for day, gj in asked.items()}
    return ask(
        request,
        title,
        columns=columns,
        perform=perform,
        style=found.contract.utility.style,
        initial=initial,
        back=back,
        template="mx_gas/answer.html",
    )
