"""What is left to read on each route, and the orders that a reader can carry out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from core.access.visibility import has_role, utilities_of
from core.imports.revisions import latest_revision
from core.models import User, Utility
from core.values.messages import Message, Refused, counted
from core.values.roles import READERS, STAFF
from core.web import agenda
from customers.facts import ContractFacts, MeterFacts
from customers.metering import stored
from customers.metering.usage import Read
from customers.models import Contract, ReadingCycle, ServiceRequest, Visit
from customers.requests.types import REQUEST_TYPES, type_of
from customers.requests.workflow import still_open
from customers.selection import facts_of

# A meter is due again half a month before its cycle ends, so that a route may be walked early or late.
DUE_AFTER = {"fortnightly": timedelta(days=8), "monthly": timedelta(days=15), "bimonthly": timedelta(days=45)}
LOOKED_BACK = timedelta(days=200)
MOST_ORDERS = 200


@dataclass(frozen=True)
class Stop:
    contract: ContractFacts
    meter: MeterFacts
    # By day and register.
    readings: Mapping[date, Mapping[str, Read]]
    is_due: bool
    # The last visit since it fell due found no access.
    is_blocked: bool

    def last(self, register: str, today: date) -> Read | None:
        """Before today's, which may be the slip that the reader is correcting."""
        return next((self.readings[day][register] for day in self._days_read(register, today)[-1:]), None)

    def _days_read(self, register: str, today: date) -> list[date]:
        return sorted(day for day, read in self.readings.items() if register in read and day < today)

    def usual_use(self, register: str, today: date) -> Decimal | None:
        """What the dial should have advanced since, at the pace of the period before."""
        days = self._days_read(register, today)[-2:]
        if len(days) < 2:
            return None
        advance = self.readings[days[1]][register].value - self.readings[days[0]][register].value
        return round(advance * (today - days[1]).days / (days[1] - days[0]).days, 2) if advance >= 0 else None


def readers_of(utility_ids: Collection[int]) -> QuerySet[User]:
    """Staff may go on a route too."""
    own = User.objects.filter(is_active=True, memberships__utility__in=utility_ids, memberships__role__in=READERS)
    return own.distinct().order_by("username")


def routes_for(user: User) -> QuerySet[ReadingCycle]:
    """A reader's own, and those that are nobody's. Staff may take any."""
    open_to_them = Q(reader=None) | Q(reader=user) | Q(utility__in=utilities_of(user, STAFF))
    own = ReadingCycle.objects.filter(open_to_them, utility__in=utilities_of(user, READERS))
    return own.select_related("utility").order_by("utility__code", "code")


def connected(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """A meter that awaits its connection is first read under that order."""
    return contracts.filter(~Exists(still_open(contract=OuterRef("pk"), type="connection")))


def stops_of(contracts: QuerySet[Contract], today: date) -> list[Stop]:
    """The meters in service that are read by their dials, in the order of their contracts."""
    in_service = contracts.filter(Q(end_date=None) | Q(end_date__gte=today), start_date__lte=today)
    fitted = [
        (contract, meter)
        for contract in facts_of(in_service.order_by("code"))
        if contract.terms_on(today).metering == "register"
        for meter in contract.meters
        if meter.removed is None
    ]
    ids = {meter.id for _, meter in fitted}
    revision = latest_revision()
    readings = stored.readings(meters=ids, days=(today - LOOKED_BACK, today), revision=revision)
    readings |= stored.readings(meters=ids - readings.keys(), days=(date.min, today), revision=revision)
    recent = Visit.objects.filter(meter__any=ids, order=None, visited_at__date__gt=today - DUE_AFTER["monthly"])
    blocked = set(recent.filter(state=Visit.State.NO_ACCESS).values_list("meter", flat=True))
    stops = []
    for contract, meter in fitted:
        own = {day: read for day, read in readings.get(meter.id, {}).items() if read}
        is_due = not own or today - max(own) >= DUE_AFTER[contract.terms_on(today).cycle]
        stops.append(Stop(contract, meter, own, is_due, is_blocked=is_due and meter.id in blocked))
    return stops


@dataclass(frozen=True)
class Progress:
    total: int
    read: int
    blocked: int
    # Of its latest reading.
    last_day: date | None = None

    @property
    def left(self) -> int:
        return self.total - self.read - self.blocked


def progress_of(routes: Sequence[ReadingCycle], today: date) -> dict[int, Progress]:
    """By route."""
    contracts = Contract.objects.filter(route__in=routes)
    route_of = dict(contracts.values_list("pk", "route"))
    by_route = defaultdict(list)
    for stop in stops_of(connected(contracts), today):
        by_route[route_of.get(stop.contract.id)].append(stop)
    return {route.pk: _progress(by_route[route.pk]) for route in routes}


def _progress(stops: Sequence[Stop]) -> Progress:
    read = [each for each in stops if not each.is_due]
    last_day = max((max(each.readings) for each in read), default=None)
    return Progress(len(stops), len(read), sum(each.is_blocked for each in stops), last_day)


def field_orders(user: User) -> QuerySet[ServiceRequest]:
    """Open or not, in the utilities at which they work."""
    types = [code for code, kind in REQUEST_TYPES.items() if kind.is_field_work]
    return ServiceRequest.objects.filter(type__in=types, utility__in=utilities_of(user, READERS))


def orders_for(user: User) -> list[ServiceRequest]:
    """Those not given to another reader. A cut-off whose grounds are gone, as by a payment, is left out."""
    waiting = still_open(pk__in=field_orders(user).values("pk")).select_related("utility", "contract", "assignee")
    return [each for each in waiting.order_by("due_date", "pk")[:MOST_ORDERS] if _is_for(each, user) and _stands(each)]


def _is_for(order: ServiceRequest, user: User) -> bool:
    """Staff who take an order in hand are not thereby the ones who go."""
    return order.assignee in (None, user) or (order.assignee is not None and has_role(order.assignee, STAFF))


def _stands(order: ServiceRequest) -> bool:
    try:
        type_of(order).check(order, order.utility.today())
    except Refused:
        return False
    return True


def visits_to_review(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if count := Visit.objects.filter(utility=utility, state=Visit.State.TO_REVIEW).count():
        text = counted(
            count,
            Message("One reader's visit could not be recorded, and needs review."),
            Message("%(count)s readers' visits could not be recorded, and need review.", count=count),
        )
        url = f"{reverse('admin:customers_visit_changelist')}?utility={utility.pk}&state__exact=to_review"
        yield agenda.Item("bad", Message("Metering"), text, url)
