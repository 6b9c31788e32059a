"""The use of a contract's earlier periods, whether or not they were billed here."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from billing.rating.schedules.tariff_book import TariffBook
from billing.values.billing_period import BillingPeriod
from core.values.periods import Period, add_months
from customers.facts import CYCLE_MONTHS, ContractFacts
from customers.metering import cycles, intervals, registers, stored
from customers.metering.usage import NO_HISTORY, USE_LIMIT

Used = tuple[Period, Mapping[str, Decimal]]


def months_back(contract: ContractFacts, periods: int) -> int:
    """Far enough for that many periods, even if every other reading was missed."""
    return 2 * (periods + 1) * max(CYCLE_MONTHS[terms.cycle] for terms in contract.terms)


class EarlierUse:
    def __init__(self, book: TariffBook, subjects: Sequence[BillingPeriod], most_periods: int) -> None:
        """Readings take one query. Intervals take one for each contract, as a chunk's would not fit in memory."""
        self.book = book
        starts = [(each.start or each.month, each.contract) for each in subjects]
        since = min(add_months(start, -months_back(contract, most_periods)) for start, contract in starts)
        meters = {meter.id for _, contract in starts for meter in contract.meters}
        self.readings = stored.readings(
            meters=meters, days=(since, max(each.key for each in subjects)), revision=book.revision
        )
        self._months: dict[tuple[Period, str], Used | None] = {}
        self._of_contract = 0

    def before(self, contract: ContractFacts, tariff: str, span: Period, periods: int) -> list[Used]:
        """Those of the periods just before the span that have data, oldest first."""
        if contract.terms_on(span.start).metering == "interval":
            return self._of_intervals(contract, tariff, span, periods)
        since = add_months(span.start, -months_back(contract, periods))
        closings: list[date] = []
        for day in (each for each in registers.boundaries(contract, self.readings) if since <= each < span.start):
            if not closings or not cycles.is_a_check(contract, closings[-1], day):
                closings.append(day)
        spans = [Period(*ends) for ends in pairwise([*closings, span.start])][-periods:]
        found = [(each, registers.quantities_of(contract, self.readings, each, ())[0]) for each in spans]
        # A dial that fell with no rollover measured nothing.
        return [(each, used) for each, used in found if used and min(used.values()) >= 0]

    def _of_intervals(self, contract: ContractFacts, tariff: str, span: Period, periods: int) -> list[Used]:
        if self._of_contract != contract.id:
            self._of_contract = contract.id
            self._months.clear()
        first = span.start.replace(day=1)
        months = [each for each in map(contract.served, Period(add_months(first, -periods), first).months()) if each]
        if unread := [month for month in months if (month, tariff) not in self._months]:
            meters = [meter.id for meter in contract.meters]
            curves = stored.curves(meters=meters, days=(unread[0].start, unread[-1].last), revision=self.book.revision)
            self._months |= {(month, tariff): self._measured(contract, tariff, month, curves) for month in unread}
        return [used for month in months if (used := self._months[month, tariff])]

    def _measured(self, contract: ContractFacts, tariff: str, month: Period, curves: intervals.Curves) -> Used | None:
        """None for a month with a gap."""
        # It needs numpy, which would add a tenth of a second to every command.
        from customers.metering import loads

        time_zone = contract.attributes["time_zone"]
        by_day = intervals.curves_of(contract, curves, month)
        if any(intervals.gaps(by_day, time_zone)):
            return None
        timetable = self.book.timetable(tariff, month, time_zone)
        load = loads.Load.of([curve for curve in by_day.values() if curve])
        usage = loads.measure(load, timetable, history=NO_HISTORY, limit=USE_LIMIT)
        return month, {**usage.quantities, **loads.by_band(load, timetable)}
