"""Each billing period's checked use, from its readings or its intervals."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from billing.rating.schedules.tariff_book import TariffBook
from billing.values.billing_period import BillingPeriod
from billing.values.problems import Held, Problem
from core.models import Utility
from core.values.messages import Message
from core.values.periods import Period, add_months
from core.values.rule_versions import INTERVALS_AS_MEASURED, STRICTER_METER_CHECKS
from core.values.terms import term
from customers.facts import ContractFacts, TermsFacts
from customers.metering import intervals, registers, stored
from customers.metering.usage import BANDS, NO_HISTORY, PEAK, USE_LIMIT, Finding, History, Usage, is_band
from tariffs import books
from tariffs.schedules.names import EVERY_TARIFF, register_of
from tariffs.timeline import ValueBook

WHILE_CUT = Message(
    "The meter moved while supply was cut off. Record the reconnection if there was one; accepted, it is not billed."
)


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


def meter_ids(contracts: Sequence[ContractFacts]) -> set[int]:
    return {meter.id for contract in contracts for meter in contract.meters}


class MeterData:
    """What some billing periods need, read in a fixed number of queries. Measuring one then reads no meter data."""

    def __init__(
        self,
        *,
        utility: Utility,
        periods: Sequence[BillingPeriod],
        revision: int,
        needed_registers: Callable[[TermsFacts], Collection[str]],
        bands: Callable[[ValueBook, date], Mapping[str, Decimal]],
    ) -> None:
        self.tariffs = TariffBook(utility, revision, bands)
        self.revision = revision
        self.needed_registers = needed_registers
        self.contracts = [period.contract for period in periods]
        self.parameters = books.parameters(utility, revision)

        periods = [*periods, *(earlier for period in periods for earlier in period.rests_on)]
        starts = [max(period.start or period.month, min(period.contract.start, period.key)) for period in periods]
        first_day = min(period.start or period.month for period in periods)
        last_day = max(period.key for period in periods)
        # Use is checked against that of the year before.
        history_start = add_months(first_day, -registers.HISTORY_MONTHS)
        meters = meter_ids(self.contracts)
        self.readings = stored.readings(meters=meters, days=(first_day, last_day), revision=revision)
        self.dials = stored.dials(meters=meters, days=(history_start, max(starts)), revision=revision)

        self.curves = {}
        self.daily_totals = {}
        if interval_meters := meter_ids([each for each in self.contracts if has_intervals(each)]):
            whole_months = first_day.replace(day=1), last_day
            self.curves = stored.curves(meters=interval_meters, days=whole_months, revision=revision)
            with_history = history_start, last_day
            self.daily_totals = stored.daily_totals(meters=interval_meters, days=with_history, revision=revision)

    @cached_property
    def acceptances(self) -> Collection[tuple[int, date, Decimal]]:
        """The uses that staff have accepted, by contract, closing day and quantity. Read only if one is doubted."""
        return stored.acceptances(contracts={each.id for each in self.contracts}, revision=self.revision)

    def measure(self, period: BillingPeriod) -> Usage | None:
        """None for days with no supply."""
        usage = self._measure_alone(period)
        for earlier in period.rests_on:
            if usage and self._is_doubted(earlier):
                cause = Message(
                    "It rests on the reading of %(day)s, which is held. Settle that first.", day=earlier.key
                )
                return replace(usage, findings=[Finding(cause, holds=True, is_gap=True)])
        return usage

    def _is_doubted(self, period: BillingPeriod) -> bool:
        """Held for what its readings say. A reading that is merely missing misleads no later period."""
        usage = self._measure_alone(period)
        if usage is None or not any(finding.holds for finding in usage.findings):
            return False
        return all(each in usage.quantities for each in self._needed(period, usage.span))

    def _needed(self, period: BillingPeriod, span: Period) -> Collection[str]:
        """The registers that its bill cannot do without."""
        terms = period.contract.terms_on(span.start)
        if not self.tariffs.is_whole_supply(terms.tariff):
            return self.needed_registers(terms)
        stretches = self.tariffs.stretches(period.contract, terms.tariff, span, period.issue_date)
        return stretches[-1].schedule.needed_registers

    def _measure_alone(self, period: BillingPeriod) -> Usage | None:
        if period.start is None:
            return _never_read(period)
        contract = period.contract
        terms = contract.terms_on(period.start)
        span = _span_of(period, terms)
        if span is None or not contract.served(span):
            return None
        limit = self._use_limit(period.issue_date)
        supplied = contract.supplied(span)
        if not supplied:
            return self._while_cut_off(contract, span, limit)
        if terms.metering == "register":
            usage = self._of_registers(period, span, terms, limit)
        else:
            # With no readings to bound it, the period is the days with supply.
            span = Period(supplied[0].start, supplied[-1].end)
            if terms.metering != "interval":
                return Usage(span, {})
            usage = self._of_intervals(period, span, limit)
        if PEAK in usage.quantities and period.rules.includes(INTERVALS_AS_MEASURED):
            usage = self._with_its_demand_checked(period, usage, limit)
        if usage.findings and (contract.id, span.end, usage.total) in self.acceptances:
            # Staff can accept an unusual use, but not missing data.
            return replace(usage, findings=[each for each in usage.findings if each.is_gap])
        return usage

    def _with_its_demand_checked(self, period: BillingPeriod, usage: Usage, limit: Decimal) -> Usage:
        findings = list(usage.findings)
        kw = usage.quantities[PEAK]
        ends = (period.contract.terms_on(day).contracted_kw for day in (usage.span.start, usage.span.last))
        if (contracted := max(filter(None, ends), default=None)) and kw > limit * contracted:
            cause = Message(
                "Demand reached %(kw)s kW, and %(contracted)s kW are contracted.", kw=kw, contracted=contracted
            )
            findings.append(Finding(cause, holds=True))
        return replace(usage, findings=findings)

    def _use_limit(self, day: date) -> Decimal:
        stated = self.parameters.at("use_limit", "", day)
        return stated.value if stated else USE_LIMIT

    def _while_cut_off(self, contract: ContractFacts, span: Period, limit: Decimal) -> Usage | None:
        """Nothing is billed, but a meter that moved holds the period until someone has looked into it."""
        usage = registers.measure(contract, self.readings, span, needed=(), limit=limit, earlier=NO_HISTORY)
        if not usage.total or (contract.id, span.end, usage.total) in self.acceptances:
            return None
        return replace(usage, findings=[Finding(WHILE_CUT, holds=True)])

    def _of_registers(self, period: BillingPeriod, span: Period, terms: TermsFacts, limit: Decimal) -> Usage:
        return registers.measure(
            period.contract,
            self.readings,
            span,
            needed=self._needed(period, span),
            limit=limit,
            earlier=registers.year_before(period.contract, self.dials, span),
            rules=period.rules,
            bands=self._whole_day(period.contract, terms.tariff, span),
        )

    def _whole_day(self, contract: ContractFacts, tariff: str, span: Period) -> Collection[str]:
        """The registers of the tariff's bands. Each must be read, even out of its season."""
        if not self.tariffs.is_whole_supply(tariff):
            return BANDS
        if own := self.tariffs.bands_of(tariff, span.last):
            return [f"kwh_{band}" for band in own.names]
        return registers.energy_registers(contract, self.readings, self.dials, span)

    def _of_intervals(self, period: BillingPeriod, span: Period, limit: Decimal) -> Usage:
        # It needs numpy, which would add a tenth of a second to every command.
        from customers.metering import loads

        contract = period.contract
        time_zone = contract.attributes["time_zone"]
        curves = intervals.curves_of(contract, self.curves, span, period.rules)
        month = span.start.replace(day=1)
        year_before = Period(add_months(month, -registers.HISTORY_MONTHS), month)
        earlier = monthly_totals(contract, self.daily_totals, year_before)
        if gaps := list(intervals.gaps(curves, time_zone)):
            return Usage(span, {}, gaps, history=earlier)
        tariff = contract.terms_on(span.start).tariff
        timetable = self.tariffs.timetable(tariff, span, time_zone)
        load = loads.Load.of([curve for curve in curves.values() if curve])
        usage = loads.measure(load, timetable, history=History.of(earlier), limit=limit)
        if self.tariffs.rows:
            usage = self._for_its_rows(usage, tariff, loads.by_band(load, timetable))
        if self.tariffs.bands_of(tariff, span.last) and (
            unnamed := [each for each in self._needed(period, span) if is_band(each) and each not in usage.quantities]
        ):
            cause = Message(
                "The tariff reads %(register)s, and its time bands have no such band.", register=term(unnamed[0])
            )
            raise Held(Problem(cause, Message("Give the tariff its time bands, and run again."), "bands"))
        if period.rules.includes(STRICTER_METER_CHECKS) and (doubt := loads.looks_like_a_dial(load)):
            return replace(usage, findings=[doubt, *usage.findings])
        return usage

    def _for_its_rows(self, usage: Usage, tariff: str, peaks: Mapping[str, Decimal]) -> Usage:
        """With the bands' demands and exports that a formula names."""
        rows = (*self.tariffs.rows.every_row(tariff), *self.tariffs.rows.every_row(EVERY_TARIFF))
        named = {register_of(name) for row in rows for name in row.names}
        return replace(usage, quantities={**usage.quantities, **{name: peaks[name] for name in peaks if name in named}})


def has_intervals(contract: ContractFacts) -> bool:
    return any(terms.metering == "interval" for terms in contract.terms)


def _span_of(period: BillingPeriod, terms: TermsFacts) -> Period | None:
    """From one reading to the next, or else the days of the month in service."""
    if terms.metering == "register":
        return period.between_readings()
    return period.contract.served(Period.month_of(period.month))


def _never_read(period: BillingPeriod) -> Usage:
    month = Period.month_of(period.month)
    causes = [Message("No reading closes a period in this month.")]
    end = period.contract.end
    if end and end < month.last:
        causes = [Message("The contract ended on %(day)s, and has no final reading of the day after.", day=end)]
    if any(meter.installed and meter.installed in month for meter in period.contract.meters):
        causes.append(Message("If the meter was swapped on its reading day, say so on the new meter."))
    return Usage(month, {}, [Finding(cause, holds=True, is_gap=True) for cause in causes])
