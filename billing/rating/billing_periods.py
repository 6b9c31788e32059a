"""Which billing periods of metered contracts close in a month."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise

from billing.models import Document
from billing.models.documents import Kind
from billing.rating.usage import meter_ids
from billing.values.billing_period import BillingPeriod
from core.storage.database import rows_of
from core.values.periods import DAY, Period, add_months, months_between
from customers.facts import CYCLE_MONTHS, ContractFacts
from customers.metering import registers, stored

# Each invoice's key and days.
Billed = Sequence[tuple[date, Period]]


def closing_in(
    month: date,
    *,
    contracts: Sequence[ContractFacts],
    missed: Mapping[int, Collection[date]],
    issue_date: date,
    revision: int,
) -> list[BillingPeriod]:
    """Billed or not. `missed` has, by contract, the days that close a period with no reading."""
    days = Period.month_of(month)
    # For most contracts the last cycle says what is due. Those not read in it need all their past.
    longest_cycle = max((CYCLE_MONTHS[each.terms[-1].cycle] for each in contracts), default=1)
    since = add_months(month, -longest_cycle)
    read = _reading_days(contracts, (since, days.last), revision)
    unread = [each for each in contracts if not read[each.id] or read[each.id][0] >= month]
    read |= _reading_days(unread, (date.min, days.last), revision)
    billed = _billed(read, since=since, whole_past_of={each.id for each in unread})
    return [
        BillingPeriod(contract, key, month, issue_date, start)
        for contract in contracts
        for key, start in _periods(contract, read[contract.id], missed.get(contract.id, ()), billed[contract.id], days)
    ]


def _reading_days(contracts: Sequence[ContractFacts], days: stored.Days, revision: int) -> dict[int, list[date]]:
    readings = stored.days_read(meters=meter_ids(contracts), days=days, revision=revision)
    return {each.id: registers.boundaries(each, readings) for each in contracts}


def _billed(contract_ids: Collection[int], *, since: date, whole_past_of: Collection[int]) -> Mapping[int, Billed]:
    invoices = Document.objects.filter(kind=Kind.INVOICE)
    recent = invoices.filter(contract__any=contract_ids, period_key__gte=since)
    older = invoices.filter(contract__any=whole_past_of, period_key__lt=since)
    billed = defaultdict(list)
    for wanted in (recent, older):
        for pk, key, first, last in rows_of(wanted.values_list("contract", "period_key", "start_date", "last_date")):
            billed[pk].append((key, Period(first, last + DAY)))
    return billed


def _periods(
    contract: ContractFacts, read: Sequence[date], missed: Collection[date], billed: Billed, month: Period
) -> Iterator[tuple[date, date | None]]:
    """The key and start of each bill that closes in the month. A start of None stands for a reading that never came."""
    billed_keys = dict(billed)
    boundaries = read
    if missed:
        # An estimate needs a real reading to start from.
        missed = [day for day in missed if read and read[0] < day]
        # A missed reading that was never billed opens no period: the next one takes its days in.
        boundaries = sorted({*read, *(day for day in missed if day in month or day in billed_keys)})
    served = contract.served(month)
    if served and not _is_read(contract, served.start):
        yield month.last, served.start
    closing = [(start, end) for start, end in pairwise(boundaries) if end in month and _is_read(contract, start)]
    for start, end in closing:
        if end in billed_keys:
            yield end, start
        elif unbilled_start := _first_unbilled_day(start, end, billed):
            yield end, unbilled_start
    if not closing and _lacks_its_reading(contract, [*boundaries, *missed], billed, month):
        yield month.start, None


def _is_read(contract: ContractFacts, day: date) -> bool:
    """Else it is billed by calendar month."""
    return contract.terms_on(day).metering == "register"


def _first_unbilled_day(start: date, end: date, billed: Billed) -> date | None:
    """A reading that turns up inside a period already billed must not bill its days again."""
    for _, span in billed:
        if span.start < end <= span.end:
            return None
        if start < span.end < end:
            start = span.end
    return start


def _lacks_its_reading(contract: ContractFacts, boundaries: Sequence[date], billed: Billed, month: Period) -> bool:
    last_read = max((day for day in boundaries if day < month.start), default=None)
    if last_read is None or not _is_read(contract, last_read):
        return False
    if months_between(last_read, month.start) < CYCLE_MONTHS[contract.terms_on(last_read).cycle]:
        return False
    # A contract that has ended is still owed its final reading, up to the day after its last.
    if contract.end and (last_read >= contract.end or month.start > contract.end + DAY):
        return False
    if not contract.supplied(Period(last_read, month.end)):
        return False
    return not any(month.start in span for _, span in billed)
