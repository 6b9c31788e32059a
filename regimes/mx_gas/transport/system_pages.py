"""Staff's pages about the whole system: its transport users, its capacity, rationing, and the yearly rebate."""

from collections.abc import Sequence

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone

from regime_kit.app import Batch, Document, Typed, Utility, entry_url, of_a_utility, page, signed_in, worksheet
from regime_kit.rules import DAY, ZERO, Column, Day, Message, Number, Period, YesNo, add_months, rounded
from regimes.mx_gas.imports import GJ
from regimes.mx_gas.parameters import CODE
from regimes.mx_gas.rules.terms import BASES, Service
from regimes.mx_gas.transport import balances, capacity, nominations, rebate

USERS = Message("Transport users")
CAPACITY = Message("Available capacity")
RATIONING = Message("Rationing")
REBATE = Message("Rebate of penalties")


@of_a_utility(USERS, CODE)
@timezone.override(nominations.CENTRE)
def users(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    now = timezone.now()
    today = nominations.flow_day(now)
    following = add_months(today.replace(day=1), 1)
    contracts = [
        each for each in balances.transport_contracts(utility) if each.served(Period(today, add_months(following, 1)))
    ]
    running = balances.balances([each.id for each in contracts], today)
    rows = [
        {
            "contract": each,
            "service": service,
            "basis": BASES["firm" if service.is_firm else "interruptible"],
            "last": max(running[each.id], default=None),
            "balance": balance,
            "is_over": abs(balance) > balances.limit_of(each, today),
            "has_ordered": nominations.of_month(each.id, following).exists(),
        }
        for each in contracts
        for service, balance in [(Service.of(each, today), balances.open_balance(each.id, running[each.id]))]
    ]
    context = {
        "rows": rows,
        "following": following,
        "style": utility.style,
        "waiting": nominations.waiting(utility, now).select_related("contract"),
    }
    return page(
        request,
        "mx_gas/users.html",
        f"{title} · {utility.code}",
        **context,
        last_day=nominations.last_day_to_order(utility, following),
    )


@of_a_utility(CAPACITY, CODE)
def available(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    return worksheet(
        request,
        title,
        utility,
        columns=[Column("day", Message("Day"), Day())],
        initial={"day": utility.today()},
        work=lambda typed: [capacity.capacity_on(utility, typed["day"]).table()],
        hint=Message("§2.1.2 and §3.2.4. Mean demands are those billed in the twelve months before."),
        links=[(Message("Enter a parameter"), entry_url("parameters", utility=utility.code))],
    )


@of_a_utility(RATIONING, CODE)
def rationing(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def work(typed: Typed) -> capacity.Rationing:
        return capacity.rationing(utility, typed["day"], rounded(typed["available"]), timezone.now())

    return worksheet(
        request,
        title,
        utility,
        columns=[Column("day", Message("Flow day"), Day()), Column("available", Message("Capacity that day (GJ)"), GJ)],
        initial={"day": utility.today() + 2 * DAY},
        work=lambda typed: work(typed).tables(),
        hint=Message("§3.2.6: each priority is served in full before the next, and pro rata within itself."),
        action=(
            Message("Give notice to the large and interruptible users"),
            lambda typed: balances.restrict(utility, work(typed), now=timezone.now(), author=signed_in(request)),
        ),
    )


@of_a_utility(REBATE, CODE)
def yearly_rebate(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def work(typed: Typed) -> rebate.Rebate:
        return rebate.work_out(
            utility, int(typed["year"]), costs=rounded(typed["costs"]), keeps_share=typed["keeps_share"]
        )

    def give(typed: Typed) -> Sequence[Message]:
        batch = rebate.give(work(typed), today=utility.today(), author=signed_in(request))
        if batch.status == Batch.Status.DRAFT:
            return [Message("Saved as a draft. A manager other than you must approve it.")]
        return [Message("Each user's next bill carries the credit.")]

    year = utility.today().year
    has_last_year = Document.objects.filter(utility=utility, period__year=year - 1).exists()
    return worksheet(
        request,
        title,
        utility,
        columns=[
            Column("year", Message("Year"), Number(least=2000, most=2199, whole=True)),
            Column("costs", Message("Costs that the overruns caused"), Number(least=0, most=10**12)),
            Column("keeps_share", Message("Keep the share of the capacity that they did not reserve"), YesNo()),
        ],
        initial={"year": year - has_last_year, "costs": ZERO, "keeps_share": False},
        work=lambda typed: work(typed).tables(),
        hint=Message(
            "§3.2.9: the year's overrun penalties go back to the firm users of distribution alone, by reserved "
            "capacity."
        ),
        action=(Message("Credit it on the next bills"), give),
    )
