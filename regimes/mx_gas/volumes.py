"""The m³ behind a bundled bill: read, estimated, or trued up after an estimate."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Sum

from regime_kit.app import Document, DocumentLine, Reading, meter_data as metering, registers
from regime_kit.rules import (
    DAY,
    BillingPeriod,
    ContractFacts,
    Determinants,
    Held,
    Message,
    Period,
    Problem,
    Sourced,
    Usage,
    is_a_check,
)
from regimes.mx_gas import stored
from regimes.mx_gas.rules import estimates
from regimes.mx_gas.rules.bundled import Bill, Deduction
from regimes.mx_gas.rules.concepts import BY_VOLUME
from regimes.mx_gas.rules.estimates import Estimate
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.rules.terms import LOW_CONSUMPTION, Service

SINCE = "real_since"
# Five business days, with a weekend and two holidays.
SECOND_VISIT = 9 * DAY


@dataclass(frozen=True)
class Billed:
    """An estimated invoice, with its notes."""

    span: Period
    measures: Mapping[str, str]
    amounts: Mapping[str, Decimal]

    @property
    def deduction(self) -> Deduction:
        determinants = Determinants(self.measures)
        return Deduction(determinants.quantity("m3"), determinants.quantity("gj"), self.amounts)


class MissedDays:
    """For some contracts, in a fixed number of queries. Only those with a missed reading cost more than one."""

    def __init__(self, contracts: Sequence[ContractFacts], revision: int) -> None:
        self.revision = revision
        self._missed = stored.missed({each.id for each in contracts}, revision)
        meters = {meter.id for each in contracts if each.id in self._missed for meter in each.meters}
        self.readings = metering.readings(meters=meters, days=(date.min, date.max), revision=revision) if meters else {}
        self.billed = estimated_bills(set(self._missed), revision) if meters else {}

    def missed(self, contract: ContractFacts) -> set[date]:
        """Those for which no reading has turned up. A second visit, read or not, is part of the first."""
        if not (days := self._missed.get(contract.id)):
            return set()
        read = self.read(contract)
        billed = self.billed.get(contract.id, {})

        def is_absorbed(day: date) -> bool:
            return any(day < each <= day + SECOND_VISIT for each in read) or any(
                day - SECOND_VISIT <= each < day for each in days
            )

        served = (day for day in days if contract.start < day and (day - (contract.end or day)).days <= 1)
        return {day for day in served if day not in read and (day in billed or not is_absorbed(day))}

    def read(self, contract: ContractFacts) -> list[date]:
        return registers.boundaries(contract, self.readings)


class Volumes(MissedDays):
    def __init__(self, contracts: Sequence[ContractFacts], revision: int, prices: Prices) -> None:
        super().__init__(contracts, revision)
        self.prices = prices
        self._meters = {each.id: [meter.id for meter in each.meters] for each in contracts}
        self._made: dict[tuple[int, date], Estimate] = {}

    def is_estimate(self, subject: BillingPeriod) -> bool:
        return subject.start is not None and subject.key in self.missed(subject.contract)

    def real_start(self, subject: BillingPeriod) -> date | None:
        """The last real reading, if the period opens on a day that has none."""
        if subject.start is None or subject.contract.id not in self._missed:
            return None
        if subject.start in (read := self.read(subject.contract)):
            return None
        if subject.is_replay:
            return date.fromisoformat(subject.kept[SINCE]) if SINCE in subject.kept else None
        billed = self.billed.get(subject.contract.id, {}).get(subject.start)
        return billed.span.start if billed else max((day for day in read if day < subject.start), default=None)

    def history(self, contract: ContractFacts, until: date) -> list[tuple[Period, Decimal]]:
        real = _without_checks(contract, registers.history(contract, self.readings, until, since=date.min))
        return with_estimates(real, self.billed.get(contract.id, {}), until)

    def estimate(self, subject: BillingPeriod) -> Estimate:
        """Made once: a replay or a rebilling takes it from the invoice. Raises `Held`."""
        if "estimate" in subject.kept:
            return Estimate.from_text(subject.kept["estimate"])
        if (place := (subject.contract.id, subject.key)) not in self._made:
            self._made[place] = self._make(subject)
        return self._made[place]

    def require_allowed_estimate(self, bill: Bill) -> None:
        """For a reading that came marked as estimated. Above 5,000 GJ a year, the contract rules instead."""
        if bill.yearly_gj <= LOW_CONSUMPTION:
            self._require_within_limits(bill.contract, bill.span)

    def _require_within_limits(self, contract: ContractFacts, span: Period) -> None:
        """Anexo D §5 counts every estimate, whether Pliego made it or it came as a reading."""
        marked = {
            day
            for meter in contract.meters
            for day, read in self._all_readings.get(meter.id, {}).items()
            if "m3" in read and read["m3"].is_estimate
        }
        cause = estimates.objection(
            span.end,
            read=registers.boundaries(contract, self._all_readings),
            missed=self.missed(contract) | marked,
            cycle=Service.of(contract, span.start).cycle,
        )
        if cause:
            cure = Message("Enter a real reading and run again, or order a suspension (§2.7).")
            raise Held(Problem(cause, cure, "readings"))

    @cached_property
    def _all_readings(self) -> registers.Readings:
        """Of every contract that has had an estimate of either kind."""
        marked = Reading.objects.as_of(self.revision).filter(meter__contract__any=self._meters, is_estimate=True)
        contracts = set(marked.values_list("meter__contract", flat=True))
        meters = {meter for contract in contracts for meter in self._meters[contract]}
        return {**self.readings, **metering.readings(meters=meters, days=(date.min, date.max), revision=self.revision)}

    def _make(self, subject: BillingPeriod) -> Estimate:
        assert subject.start is not None
        contract = subject.contract
        span = Period(subject.start, subject.key)
        service = Service.of(contract, span.start)
        history = self.history(contract, span.start)
        self._require_within_limits(contract, span)
        found = estimates.estimate(
            span, history, cycle=service.cycle, profile=lambda: profile_of(contract, span.start, self.prices)
        )
        usage = Usage(span, {"m3": found.m3})
        if Bill(contract, span, usage, self.prices, subject.issue_date, history=history).yearly_gj > LOW_CONSUMPTION:
            cause = Message("Above 5,000 GJ a year, an estimate follows the contract, not Anexo D (§2.3.7).")
            raise Held(
                Problem(cause, Message("Enter the reading that the contract gives, marked as estimated."), "readings")
            )
        return found


def profile_of(contract: ContractFacts, day: date, prices: Prices) -> Sourced:
    return prices.parameter(
        "load_profile", day, f"{contract.attributes.get('zone', '')}/{Service.of(contract, day).use}"
    )


def estimated_bills(contracts: set[int], revision: int) -> dict[int, dict[date, Billed]]:
    """By contract and closing day."""
    documents = Document.objects.filter(contract__any=contracts, revision__lte=revision)
    invoices = documents.filter(kind="invoice", measures__has_key="estimate")
    own = documents.filter(period_key__in=invoices.values("period_key"))
    amounts: dict[tuple[int, date], dict[str, Decimal]] = defaultdict(dict)
    lines = DocumentLine.objects.filter(document__in=own, concept__in=BY_VOLUME)
    for contract, key, concept, amount in (
        lines.values_list("document__contract", "document__period_key", "concept")
        .annotate(total=Sum("amount"))
        .order_by()
    ):
        amounts[contract, key][concept] = amount
    found: dict[int, dict[date, Billed]] = defaultdict(dict)
    for each in invoices.order_by("pk").only("contract", "period_key", "start_date", "last_date", "measures"):
        found[each.contract_id][each.period_key] = Billed(
            each.span, each.measures, amounts[each.contract_id, each.period_key]
        )
    return found


def with_estimates(real: estimates.History, billed: Mapping[date, Billed], until: date) -> list[tuple[Period, Decimal]]:
    """Periods between real readings, cut where an estimate was billed."""
    found = []
    for span, m3 in real:
        if each := next((own for day, own in billed.items() if span.start < day < span.end), None):
            estimated = each.deduction.m3
            found += [(Period(span.start, each.span.end), estimated), (Period(each.span.end, span.end), m3 - estimated)]
        else:
            found.append((span, m3))
    last = found[-1][0].end if found else date.min
    return found + [(own.span, own.deduction.m3) for day, own in sorted(billed.items()) if last < day <= until]


def _without_checks(contract: ContractFacts, periods: estimates.History) -> estimates.History:
    """The days up to a check reading belong to the period that follows them."""
    found: list[tuple[Period, Decimal]] = []
    for span, m3 in periods:
        if found and found[-1][0].end == span.start and is_a_check(contract, found[-1][0].start, span.start):
            checked, checked_m3 = found.pop()
            found.append((Period(checked.start, span.end), checked_m3 + m3))
        else:
            found.append((span, m3))
    return found
