"""§3.2.5: ordering a month's gas, changing the order, and its confirmation, express or by silence."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Q, QuerySet

from regime_kit.app import OFFICES, BusinessDays, Contract, User, Utility, facts_of, lock_contracts
from regime_kit.rules import DAY, ContractFacts, Message, Period, Refused, as_text
from regimes.mx_gas.models import Confirmation, Nomination
from regimes.mx_gas.rules.terms import TRANSPORT, Service

# §1.4: whatever the utility's own clock says.
CENTRE = ZoneInfo("America/Mexico_City")
FLOW_DAY_STARTS = time(8)
ORDER_DAYS = 10
ANSWER_DAYS = 5
CHANGE_NOTICE = timedelta(hours=48)
CHANGE_ANSWER = timedelta(hours=5)

Quantities = Mapping[date, Decimal]


def start_of(day: date) -> datetime:
    return datetime.combine(day, FLOW_DAY_STARTS, CENTRE)


def flow_day(instant: datetime) -> date:
    return (instant.astimezone(CENTRE) - timedelta(hours=FLOW_DAY_STARTS.hour)).date()


def last_day_to_order(utility: Utility, month: date) -> date:
    return BusinessDays(utility=utility, purpose=OFFICES).before(month, ORDER_DAYS)


def transport_days(contract: ContractFacts, month: date) -> list[date]:
    return [
        day for day in contract.served(Period.month_of(month)) or () if Service.of(contract, day).modality == TRANSPORT
    ]


def open_days(contract: ContractFacts, month: date, now: datetime) -> list[date]:
    return [day for day in transport_days(contract, month) if now + CHANGE_NOTICE <= start_of(day)]


def quantities(stored: Mapping[str, str]) -> dict[date, Decimal]:
    return {date.fromisoformat(day): Decimal(gj) for day, gj in stored.items()}


def _stored(days: Quantities) -> dict[str, str]:
    return {str(day): as_text(gj) for day, gj in days.items()}


def of_month(contract: int, month: date) -> QuerySet[Nomination]:
    return Nomination.objects.filter(contract=contract, month=month).select_related("confirmation", "author")


def asked(contract: int, month: date) -> dict[date, Decimal]:
    return {day: gj for each in of_month(contract, month) for day, gj in quantities(each.asked).items()}


def granted(nomination: Nomination, now: datetime) -> dict[date, Decimal] | None:
    """None while it awaits an answer."""
    if hasattr(nomination, "confirmation"):
        return quantities(nomination.confirmation.granted)
    return quantities(nomination.asked) if nomination.answer_by and nomination.answer_by <= now else None


def state_of(nomination: Nomination, now: datetime) -> tuple[Message, str]:
    """With its tone."""
    if (given := granted(nomination, now)) is None:
        return Message("Awaits an answer"), "warn"
    if not hasattr(nomination, "confirmation"):
        return Message("Confirmed by silence"), "good"
    return (
        (Message("Confirmed"), "good")
        if given == quantities(nomination.asked)
        else (Message("Confirmed in part"), "info")
    )


def confirmed(contracts: Collection[int], span: Period, now: datetime) -> dict[int, dict[date, Decimal]]:
    found: dict[int, dict[date, Decimal]] = defaultdict(dict)
    rows = Nomination.objects.filter(contract__any=contracts, month__range=(span.start.replace(day=1), span.last))
    for each in rows.select_related("confirmation"):
        found[each.contract_id] |= granted(each, now) or {}
    return found


def waiting(utility: Utility, now: datetime) -> QuerySet[Nomination]:
    unanswered = Q(answer_by__gt=now) | Q(answer_by=None, month__gte=flow_day(now).replace(day=1))
    own = Nomination.objects.filter(unanswered, contract__utility=utility, confirmation=None)
    return own.exclude(contract__end_date__lt=flow_day(now))


@transaction.atomic
def nominate(
    contract: Contract, month: date, wanted: Quantities, *, received_at: datetime, author: User | None
) -> Nomination:
    """The month's first must cover every day still open. Of a later one, only the changed days are kept."""
    lock_contracts([contract.pk])
    (facts,) = facts_of(Contract.objects.filter(pk=contract.pk))
    before = asked(contract.pk, month)
    changed = {day: gj for day, gj in wanted.items() if before.get(day) != gj}
    allowed = open_days(facts, month, received_at)
    faults = [
        Message("%(day)s can no longer be ordered: that takes 48 hours' notice.", day=day)
        for day in changed
        if day not in allowed
    ]
    faults += [
        Message("Give a quantity for %(day)s, even if it is 0.", day=day)
        for day in allowed
        if day not in {**before, **changed}
    ]
    faults += [
        Message("%(day)s: at most the %(reserved)s GJ reserved.", day=day, reserved=reserved)
        for day, gj in changed.items()
        if gj > (reserved := Service.of(facts, day).reserved)
    ]
    if faults or not changed:
        raise Refused(*faults[:5] or [Message("Nothing changed.")])
    if of_month(contract.pk, month).filter(received_at__gt=received_at).exists():
        raise Refused(Message("A later nomination is already on record."))
    answer_by: datetime | None = None
    if contract.utility.day_of(received_at) <= last_day_to_order(contract.utility, month):
        last = BusinessDays(utility=contract.utility, purpose=OFFICES).before(month, ANSWER_DAYS)
        answer_by = datetime.combine(last + DAY, time(), CENTRE)
    elif of_month(contract.pk, month).filter(Q(answer_by__isnull=False) | Q(confirmation__isnull=False)).exists():
        answer_by = start_of(min(changed)) - CHANGE_ANSWER
    return Nomination.objects.create(
        contract=contract,
        month=month,
        is_change=bool(before),
        asked=_stored(changed),
        received_at=received_at,
        answer_by=answer_by,
        author=author,
    )


@transaction.atomic
def confirm(nomination: Nomination, given: Quantities, *, reason: str, now: datetime, author: User | None) -> None:
    lock_contracts([nomination.contract_id])
    nomination = Nomination.objects.get(pk=nomination.pk)
    if granted(nomination, now) is not None:
        raise Refused(Message("It is already confirmed."))
    wanted = quantities(nomination.asked)
    given = {day: given.get(day, gj) for day, gj in wanted.items()}
    if more := [day for day in wanted if given[day] > wanted[day]]:
        raise Refused(Message("%(day)s: no more can be confirmed than was ordered.", day=more[0]))
    if given != wanted and not reason:
        raise Refused(Message("Give the reason."))
    Confirmation.objects.create(
        nomination=nomination, granted=_stored(given), reason=reason, given_at=now, author=author
    )
