"""§2.1.2, §3.2.4 and §3.2.6: what is reserved of the system's capacity, and what is left."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db.models import Q

from regime_kit.app import Contract, Document, Utility, books, facts_of, latest_revision
from regime_kit.rules import DAY, ContractFacts, Determinants, Message, Period, Refused, Table, add_months, rounded
from regimes.mx_gas.rules.rationing import PRIORITIES, ration
from regimes.mx_gas.rules.terms import TRANSPORT, Service
from regimes.mx_gas.transport import nominations

SMALL_USES = ("residential", "commercial")


def daily_means(utility: Utility, span: Period, **only: Any) -> dict[int, Fraction]:
    """Each contract's GJ a day, as last billed for the periods that end in the span."""
    documents = Document.objects.filter(
        utility=utility, last_date__range=(span.start, span.last), measures__has_key="gj", **only
    )
    latest = documents.order_by("contract", "period_key", "-pk").distinct("contract", "period_key")
    gj = defaultdict[int, Fraction](Fraction)
    days = defaultdict[int, int](int)
    for contract, first, last, measures in latest.values_list(
        "contract", "start_date", "last_date", "measures"
    ).iterator():
        gj[contract] += Fraction(Determinants(measures).quantity("gj"))
        days[contract] += (last - first).days + 1
    return {contract: max(total / days[contract], Fraction(0)) for contract, total in gj.items()}


def in_service(utility: Utility, day: date) -> list[tuple[ContractFacts, Service]]:
    rows = Contract.objects.filter(Q(end_date=None) | Q(end_date__gte=day), utility=utility, start_date__lte=day)
    return [(each, Service.of(each, day)) for each in facts_of(rows.order_by("code"))]


def _is_small(service: Service) -> bool:
    return service.modality != TRANSPORT and service.use in SMALL_USES


@dataclass(frozen=True)
class Capacity:
    """In GJ a day."""

    system: Decimal
    transport: Decimal
    industrial: Fraction
    small_mean: Fraction
    load_factor: Fraction
    how: Message

    @property
    def small(self) -> Fraction:
        return self.small_mean / self.load_factor

    @property
    def available(self) -> Decimal:
        return rounded(Fraction(self.system - self.transport) - self.industrial - self.small)

    def table(self) -> Table:
        rows = [
            (Message("Operating capacity of the system"), self.system),
            (Message("Reserved by firm users of distribution alone"), self.transport),
            (Message("Reserved for industrial users with gas supply"), rounded(self.industrial)),
            (Message("Mean demand of residential and commercial users"), rounded(self.small_mean)),
            (self.how, rounded(self.load_factor, 4)),
            (Message("Reserved for them: their mean demand ÷ the load factor"), rounded(self.small)),
            (Message("Available"), self.available),
        ]
        return Table(Message("Capacity of the system"), (Message("Concept"), Message("GJ a day")), rows)


def capacity_on(utility: Utility, day: date) -> Capacity:
    """Raises `Refused` if a parameter is missing."""
    pliego = books.pliegos(utility, latest_revision())(day)
    users = in_service(utility, day)
    means = daily_means(utility, Period(add_months(day, -12), day + DAY))
    year = Period.year_of(add_months(day, -24))
    small = sum((means.get(each.id, Fraction(0)) for each, service in users if _is_small(service)), Fraction(0))
    system = pliego.parameter("system_capacity").value
    peak = pliego.parameters.at("peak_demand", "", year.start)
    then = daily_means(utility, year)
    mean = sum(
        then.get(each.id, 0)
        for each in facts_of(Contract.objects.filter(id__any=then))
        if _is_small(Service.of(each, year.last))
    )
    if peak and mean:
        factor = min(mean / Fraction(peak.value), Fraction(1))
        how = Message(
            "Load factor: the mean demand of %(year)s, %(mean)s, ÷ its peak, %(peak)s",
            year=str(year.start.year),
            mean=rounded(mean),
            peak=peak.value,
        )
    else:
        factor = Fraction(pliego.parameter("load_factor").value if small else 1)
        how = Message("Load factor, as entered")
    return Capacity(
        system,
        sum(
            (service.reserved for _, service in users if service.modality == TRANSPORT and service.is_firm), Decimal(0)
        ),
        sum(
            (
                Fraction(service.reserved) or means.get(each.id, Fraction(0)) / factor
                for each, service in users
                if service.modality != TRANSPORT and service.is_firm and not _is_small(service)
            ),
            Fraction(0),
        ),
        small,
        factor,
        how,
    )


class Share(NamedTuple):
    priority: str
    contract: ContractFacts
    wanted: Decimal
    given: Decimal


@dataclass(frozen=True)
class Rationing:
    day: date
    shares: list[Share]

    def tables(self) -> list[Table]:
        groups = [
            (label, [each for each in self.shares if each.priority == name]) for name, label in PRIORITIES.items()
        ]
        header = (Message("Priority in rationing"), Message("Demand (GJ)"), Message("Allotted (GJ)"))
        sums = [
            (label, sum(each.wanted for each in own), sum(each.given for each in own)) for label, own in groups if own
        ]
        short = [
            (each.contract.code, label, each.wanted, each.given)
            for label, own in groups
            for each in own
            if each.given < each.wanted
        ]
        return [
            Table(Message("By priority"), header, sums),
            Table(Message("Users who get less than their demand"), (Message("Contract"), *header), short),
        ]


def rationing(utility: Utility, day: date, available: Decimal, now: datetime) -> Rationing:
    """A user's demand is what was confirmed for the day, else their reserved capacity, else their mean."""
    if not (
        users := [
            (each, service) for each, service in in_service(utility, day) if each.supplied(Period(day, day + DAY))
        ]
    ):
        raise Refused(Message("No contract is in service on %(day)s.", day=day))
    means = daily_means(utility, Period(add_months(day, -12), day + DAY))
    ordered = nominations.confirmed([each.id for each, _ in users], Period(day, day + DAY), now)
    demands = [
        (
            each.attributes.get("priority", service.use) if service.is_firm else "interruptible",
            rounded(ordered[each.id][day] if day in ordered[each.id] else service.reserved or means.get(each.id, 0)),
        )
        for each, service in users
    ]
    allotted = zip(users, demands, ration(available, demands), strict=True)
    return Rationing(day, [Share(priority, each, wanted, given) for (each, _), (priority, wanted), given in allotted])
