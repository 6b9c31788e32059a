"""Billing from meters: which periods are due, and each one's checked use. Any regime with meters builds on this."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

from django.db.models import Max

from billing.models import Document
from billing.models.documents import Kind
from billing.rater import CONTRACTS, PRICE_LIST, Need, Rater, Used
from billing.rating import Held, Problem, Subject
from core.charts import Series, bars_and_line
from core.database import rows_of
from core.figures import NumberStyle
from core.imports.revisions import latest_revision
from core.messages import Message
from core.models import Utility
from core.periods import DAY, Period, add_months, months_between
from core.wording import say
from customers.facts import CYCLE_MONTHS, ContractFacts, TermsFacts
from customers.imports.readings import REGISTER_NAMES
from customers.metering import intervals, registers, stored
from customers.metering.usage import CUMULATIVE, NO_HISTORY, PEAK, USE_LIMIT, Finding, History, Usage, total_of
from customers.models import IntervalDay, Reading
from tariffs import books
from tariffs.timeline import ValueBook

REVIEW = "review"
METER_DATA = Need(
    ("readings", "intervals"), Message("An opening and a closing reading of each meter, or its intervals.")
)
WHILE_CUT = Message(
    "The meter moved while supply was cut off. Record the reconnection if there was one; accepted, it is not billed."
)


class MeteredRater(Rater):
    """A bill's key is the day of its closing reading or, for a contract that bills by month, the month's last day."""

    needs: Sequence[Need] = (PRICE_LIST, CONTRACTS, METER_DATA)

    @abstractmethod
    def registers(self, terms: TermsFacts) -> Collection[str]:
        """Those that a bill on these terms cannot do without."""

    def bands(self, parameters: ValueBook, day: date) -> Mapping[str, Decimal]:
        """Each time band's register and the hour at which it starts. May raise `Held`."""
        return {}

    def missed(self, contracts: Sequence[ContractFacts], revision: int) -> Mapping[int, Collection[date]]:
        """By contract, the days that close a period with no reading, where the regime estimates one."""
        return {}

    def estimate_rows(
        self, contract: ContractFacts, day: date, *, reason: str, revision: int
    ) -> Mapping[str, Sequence[Mapping[str, str]]] | None:
        """By import kind, what puts an estimate in place of that day's reading, if the regime has its own way."""
        return None

    def due(
        self, *, utility: Utility, contracts: Sequence[ContractFacts], month: date, issue_date: date, revision: int
    ) -> list[Subject]:
        period = Period.month_of(month)
        # For most contracts the last cycle says what is due. Those not read in it need all their past.
        since = add_months(month, -max((CYCLE_MONTHS[each.terms[-1].cycle] for each in contracts), default=1))
        read = _boundaries(contracts, (since, period.last), revision)
        unread = [each for each in contracts if not read[each.id] or read[each.id][0] >= month]
        read |= _boundaries(unread, (date.min, period.last), revision)
        billed, invoices = defaultdict(list), Document.objects.filter(kind=Kind.INVOICE)
        for wanted in (
            invoices.filter(contract__any=read, period_key__gte=since),
            invoices.filter(contract__any={each.id for each in unread}, period_key__lt=since),
        ):
            for pk, key, first, last in rows_of(
                wanted.values_list("contract", "period_key", "start_date", "last_date")
            ):
                billed[pk].append((key, Period(first, last + DAY)))
        missed = self.missed(contracts, revision)
        return [
            Subject(contract, key, month, issue_date, start)
            for contract in contracts
            for key, start in _periods(
                contract,
                read[contract.id],
                missed.get(contract.id, ()),
                billed[contract.id],
                period,
            )
        ]

    def measurer(
        self, *, utility: Utility, subjects: Sequence[Subject], revision: int
    ) -> Callable[[Subject], Usage | None]:
        """Reads meter data in a fixed number of queries. The function gives None for days with no supply."""
        contracts = [subject.contract for subject in subjects]
        first, last = min(each.start or each.month for each in subjects), max(each.key for each in subjects)
        wide = add_months(first, -registers.HISTORY_MONTHS), last
        by_interval = _meters([each for each in contracts if any(terms.metering == "interval" for terms in each.terms)])
        parameters = books.parameters(utility, revision)
        meters, opened = _meters(contracts), max(each.start or each.month for each in subjects)
        readings = stored.readings(meters=meters, days=(first, last), revision=revision)
        dials = stored.dials(meters=meters, days=(wide[0], opened), revision=revision)
        curves = (
            stored.curves(meters=by_interval, days=(first.replace(day=1), last), revision=revision)
            if by_interval
            else {}
        )
        totals = stored.daily_totals(meters=by_interval, days=wide, revision=revision) if by_interval else {}
        accepted = cache(lambda: stored.acceptances(contracts={each.id for each in contracts}, revision=revision))

        timetables: dict[tuple[Period, str], Any] = {}

        def of_intervals(contract: ContractFacts, span: Period, limit: Decimal) -> Usage:
            # It needs numpy, which would add a tenth of a second to every command.
            from customers.metering import loads

            by_day, time_zone = intervals.curves_of(contract, curves, span), contract.attributes["time_zone"]
            month = span.start.replace(day=1)
            earlier = monthly_totals(contract, totals, Period(add_months(month, -registers.HISTORY_MONTHS), month))
            if gaps := list(intervals.gaps(by_day, time_zone)):
                return Usage(span, {}, gaps, history=earlier)
            if (span, time_zone) not in timetables:
                timetables[span, time_zone] = loads.Timetable(span, time_zone, lambda day: self.bands(parameters, day))
            load = loads.Load.of([curve for curve in by_day.values() if curve])
            return loads.measure(load, timetables[span, time_zone], history=History.of(earlier), limit=limit)

        def measure(subject: Subject) -> Usage | None:
            contract, month = subject.contract, Period.month_of(subject.month)
            if subject.start is None:
                causes = [Message("No reading closes a period in this month.")]
                if any(meter.installed and meter.installed in month for meter in contract.meters):
                    causes.append(Message("If the meter was swapped on its reading day, say so on the new meter."))
                return Usage(month, {}, [Finding(cause, holds=True, is_gap=True) for cause in causes])
            terms = contract.terms_on(subject.start)
            limit = found.value if (found := parameters.at("use_limit", "", subject.issue_date)) else USE_LIMIT
            span = Period(subject.start, subject.key) if terms.metering == "register" else contract.served(month)
            if span is None or not contract.served(span):
                return None
            if not (supplied := contract.supplied(span)):
                used = registers.measure(contract, readings, span, needed=(), limit=limit, earlier=NO_HISTORY)
                is_settled = not used.total or (contract.id, span.end, used.total) in accepted()
                return None if is_settled else replace(used, findings=[Finding(WHILE_CUT, holds=True)])
            if terms.metering != "register":
                span = Period(supplied[0].start, supplied[-1].end)
            if terms.metering == "register":
                earlier = registers.year_before(contract, dials, span)
                usage = registers.measure(
                    contract, readings, span, needed=self.registers(terms), limit=limit, earlier=earlier
                )
            elif terms.metering == "interval":
                usage = of_intervals(contract, span, limit)
            else:
                return Usage(span, {})
            if usage.findings and (contract.id, span.end, usage.total) in accepted():
                return replace(usage, findings=[each for each in usage.findings if each.is_gap])
            return usage

        return measure

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        return total_of({name: Decimal(measures[name]) for name in CUMULATIVE if name in measures})

    def last_measured(self, contract: ContractFacts) -> date | None:
        found = (
            model.objects.filter(meter__contract=contract.id).aggregate(last=Max("date"))
            for model in (Reading, IntervalDay)
        )
        return max((each["last"] for each in found if each["last"]), default=None)

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        wanted: dict[str, Any] = {"meters": _meters([contract]), "revision": latest_revision()}
        since, days = add_months(span.start, -2), (span.start, span.last)
        readings, curves = stored.readings(days=(since, span.last), **wanted), stored.curves(days=days, **wanted)
        found = [
            Used(
                each,
                total,
                registers.measure(contract, readings, each, needed=(), limit=USE_LIMIT).quantities.get(PEAK),
            )
            for each, total in registers.history(contract, readings, span.last, since=since)
            if each.end in span
        ]
        for each, total in monthly_totals(contract, stored.daily_totals(days=days, **wanted), span):
            quarters = (
                kwh for curve in intervals.curves_of(contract, curves, each).values() if curve for kwh in curve.kwh
            )
            found.append(Used(each, total, max(filter(None, quarters), default=Decimal(0)) * intervals.PER_HOUR))
        return found

    def enrich(self, *, utility: Utility, contracts: Sequence[ContractFacts]) -> Sequence[ContractFacts]:
        return [
            replace(each, attributes={**each.attributes, "time_zone": utility.time_zone})
            if any(terms.metering == "interval" for terms in each.terms)
            else each
            for each in contracts
        ]


def billable(usage: Usage) -> list[Message]:
    """The notices for the bill. Raises `Held` if any finding holds it."""
    if not (usage.findings or usage.is_estimate):
        return []
    if holding := [finding for finding in usage.findings if finding.holds]:
        raise Held(*map(problem_of, holding))
    estimate = [Message("This period's use is wholly or partly an estimate.")] if usage.is_estimate else []
    return [*estimate, *(finding.message for finding in usage.findings)]


def use_details(usage: Usage, style: NumberStyle) -> dict[str, Any]:
    """Context for `billing/readings.html`, and the chart of an electricity bill's history."""
    periods = [*usage.history, (usage.span, usage.total)]
    series = Series(say(Message("kWh in each period")), [total for _, total in periods])
    return {
        "usage": usage,
        "daily_kwh": usage.total / usage.span.days,
        "legs": [(leg, REGISTER_NAMES[leg.register]) for leg in usage.legs],
        "quantities": [(REGISTER_NAMES[name], value) for name, value in usage.quantities.items()],
        "chart": bars_and_line(
            labels=[f"{span.last:%m/%y}" for span, _ in periods], bars=series, line=None, style=style, labelled=True
        ),
    }


def problem_of(finding: Finding) -> Problem:
    if finding.is_gap:
        return Problem(finding.message, Message("Import or enter the data, or estimate it, and run again."), REVIEW)
    return Problem(finding.message, Message("Accept, correct or estimate it, and run again."), REVIEW)


def monthly_totals(
    contract: ContractFacts, totals: Mapping[tuple[int, date], Decimal], span: Period
) -> list[tuple[Period, Decimal]]:
    """Of an interval meter's months that have no gap."""
    found = []
    for month in filter(None, map(contract.served, span.months())):
        days = [totals.get((meter.id, day)) if (meter := intervals.meter_on(contract, day)) else None for day in month]
        if None not in days:
            found.append((month, sum(filter(None, days), Decimal(0))))
    return found


def _meters(contracts: Sequence[ContractFacts]) -> set[int]:
    return {meter.id for contract in contracts for meter in contract.meters}


def _boundaries(contracts: Sequence[ContractFacts], days: stored.Days, revision: int) -> dict[int, list[date]]:
    readings = stored.days_read(meters=_meters(contracts), days=days, revision=revision)
    return {each.id: registers.boundaries(each, readings) for each in contracts}


def _periods(
    contract: ContractFacts,
    read: Sequence[date],
    missed: Collection[date],
    billed: Sequence[tuple[date, Period]],
    month: Period,
) -> Iterator[tuple[date, date | None]]:
    """The key and start of each bill that closes in the month. A start of None stands for a reading that never came."""
    days, keys = read, dict(billed)
    if missed:
        missed = [day for day in missed if read and read[0] < day]
        # A missed reading that was never billed opens no period: the next one takes its days in.
        days = sorted({*read, *(day for day in missed if day in month or day in keys)})
    served = contract.served(month)
    if served and contract.terms_on(served.start).metering != "register":
        yield month.last, served.start
    closing = [
        (start, end)
        for start, end in pairwise(days)
        if end in month and contract.terms_on(start).metering == "register"
    ]
    for start, end in closing:
        # A reading that turns up inside a period already billed must not bill its days again.
        if end in keys:
            yield end, start
            continue
        for _, span in billed:
            if span.start < end <= span.end:
                break
            if start < span.end < end:
                start = span.end
        else:
            yield end, start
    if closing:
        return
    last = max((day for day in (*days, *missed) if day < month.start), default=None)
    if last is None or contract.terms_on(last).metering != "register":
        return
    is_overdue = months_between(last, month.start) >= CYCLE_MONTHS[contract.terms_on(last).cycle]
    # A contract that has ended is still owed its final reading, up to the day after its last.
    is_owed = contract.end is None or (last < contract.end and month.start <= contract.end + DAY)
    is_owed = is_owed and bool(contract.supplied(Period(last, month.end)))
    if is_overdue and is_owed and not any(month.start in span for _, span in billed):
        yield month.start, None
