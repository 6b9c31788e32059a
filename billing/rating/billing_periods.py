"""Which billing periods of metered contracts close in a month."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise

from django.db.models import Min, Q

from billing.models import Document, Hold, Run
from billing.models.documents import Kind
from billing.rating.usage import meter_ids
from billing.values.billing_period import BillingPeriod
from core.storage.database import rows_of
from core.values.periods import DAY, Period, add_months, months_between
from customers.facts import CYCLE_MONTHS, ContractFacts
from customers.metering import cycles, registers, stored

# By its key: the days of each invoice that stands.
Billed = Mapping[date, Period]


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
    longest_cycle = max((CYCLE_MONTHS[each.terms[-1].cycle] for each in contracts), default=1)
    since = add_months(month, -longest_cycle)
    billed = _billed({each.id for each in contracts}, Q(period_key__gte=since))
    # For most contracts an invoice of the last cycle says where the next period opens. The others need all their past.
    behind = {each.id for each in contracts if min(billed[each.id], default=month) >= month}
    for pk, older in _billed(behind, Q(period_key__lt=since)).items():
        billed[pk] |= older
    read = _reading_days([each for each in contracts if each.id not in behind], (since, days.last), revision)
    read |= _reading_days([each for each in contracts if each.id in behind], (date.min, days.last), revision)
    holds = Hold.objects.filter(contract__any=behind, stage=Run.Kind.BILL, closed_by=None)
    first_held = dict(holds.values_list("contract").annotate(Min("period_key")).order_by())
    periods: list[BillingPeriod] = []
    for contract in contracts:
        calendar = _Calendar(contract, read[contract.id], missed.get(contract.id, ()), billed[contract.id], days)
        periods += calendar.periods(issue_date, first_held.get(contract.id, date.max))
    return periods


def _reading_days(contracts: Sequence[ContractFacts], days: stored.Days, revision: int) -> dict[int, list[date]]:
    readings = stored.days_read(meters=meter_ids(contracts), days=days, revision=revision)
    return {each.id: registers.boundaries(each, readings) for each in contracts}


def _billed(contract_ids: Collection[int], when: Q) -> defaultdict[int, dict[date, Period]]:
    documents = Document.objects.filter(
        Q(kind=Kind.INVOICE) | Q(is_cancellation=True), when, contract__any=contract_ids
    )
    rows = documents.values_list("pk", "contract", "period_key", "start_date", "last_date", "is_cancellation")
    billed: defaultdict[int, dict[date, Period]] = defaultdict(dict)
    for _, contract_id, key, first, last, is_cancellation in sorted(rows_of(rows)):
        if is_cancellation:
            del billed[contract_id][key]
        else:
            billed[contract_id][key] = Period(first, last + DAY)
    return billed


class _Calendar:
    """One contract's readings and invoices, up to the end of a month."""

    __slots__ = ("billed", "boundaries", "contract", "missed", "month")

    def __init__(
        self, contract: ContractFacts, read: Sequence[date], missed: Collection[date], billed: Billed, month: Period
    ) -> None:
        self.contract = contract
        self.billed = billed
        self.month = month
        # An estimate needs a real reading, or an invoice, to start from.
        self.missed = [day for day in missed if min([*read, *billed], default=day) < day < month.end]
        # A missed reading that was never billed opens no period: the next one takes its days in.
        days = {*read, *(day for day in self.missed if day >= month.start)}
        if contract.end and contract.end + DAY in days:
            days.discard(contract.end)
        self.boundaries = self._boundaries(days)

    def _boundaries(self, days: set[date]) -> list[date]:
        """The days on which periods open and close. Those of invoices stay, whatever readings turn up later."""
        contract = self.contract
        fixed: set[date] = set()
        for span in self.billed.values():
            # Days that an invoice has billed are never billed again.
            days = {day for day in days if not span.start < day < span.end}
            fixed.update((span.start, span.end))
        boundaries: list[date] = []
        for day in sorted(days | fixed):
            if day in fixed or not boundaries or not cycles.is_a_check(contract, boundaries[-1], day):
                boundaries.append(day)
        return boundaries

    def periods(self, issue_date: date, first_held: date) -> Iterator[BillingPeriod]:
        contract = self.contract
        month = self.month
        served = contract.served(month)
        if served and not self._is_read(served.start):
            yield BillingPeriod(contract, month.last, month.start, issue_date, served.start)
        has_closed_one = False
        unbilled: list[BillingPeriod] = []
        for start, end in pairwise(self.boundaries):
            if end in self.billed:
                unbilled = []
            if end >= month.end or (end in self.billed and end < month.start) or not self._is_read(start):
                continue
            if not self.billed:
                # Readings from before the first bill may be another system's. Only the last, and held ones, count.
                unbilled = [each for each in unbilled if each.key == start or each.key >= first_held]
            period = BillingPeriod(contract, end, end.replace(day=1), issue_date, start, rests_on=tuple(unbilled))
            if end >= month.start:
                has_closed_one = True
                yield period
            if end not in self.billed:
                unbilled.append(BillingPeriod(contract, end, period.month, issue_date, start))
        last = max((day for day in (*self.boundaries, *self.missed) if day < month.end), default=None)
        if last is None or not self._is_read(last):
            return
        if self._lacks_final_reading(last, issue_date) or (not has_closed_one and self._is_overdue(last)):
            # A gap keeps one key for as long as it lasts, and so is one exception.
            yield BillingPeriod(contract, last + DAY, month.start, issue_date)

    def _is_read(self, day: date) -> bool:
        """Else it is billed by calendar month."""
        return self.contract.terms_on(day).metering == "register"

    def _lacks_final_reading(self, last: date, issue_date: date) -> bool:
        end = self.contract.end
        if end is None or last >= end or end >= min(self.month.last, issue_date):
            return False
        # One that ended long ago and was never billed here was another system's to close.
        is_ours = bool(self.billed) or months_between(end, self.month.start) <= 1
        return is_ours and self._is_unbilled_supply(Period(last, end + DAY))

    def _is_overdue(self, last: date) -> bool:
        contract = self.contract
        if months_between(last, self.month.start) < CYCLE_MONTHS[contract.terms_on(last).cycle]:
            return False
        if contract.end and (last >= contract.end or self.month.start > contract.end):
            return False
        return self._is_unbilled_supply(Period(last, self.month.end))

    def _is_unbilled_supply(self, days: Period) -> bool:
        return bool(self.contract.supplied(days)) and not any(days.start in span for span in self.billed.values())
