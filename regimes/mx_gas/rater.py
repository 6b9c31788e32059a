"""Feeding the rules from the database."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from regime_kit.app import (
    CONTRACTS,
    METER_DATA,
    PRICE_LIST,
    Concept,
    DebitLimit,
    Draft,
    MeteredRater,
    Need,
    Utility,
    billable,
    books,
    meter_data as metering,
)
from regime_kit.rules import (
    DAY,
    BillingPeriod,
    ContractFacts,
    Determinants,
    Held,
    Message,
    Period,
    Problem,
    Rating,
    TermsFacts,
    Usage,
    as_text,
    trimmed,
)
from regimes.mx_gas import stored
from regimes.mx_gas.audit import GasAuditor
from regimes.mx_gas.invoice import GasInvoice
from regimes.mx_gas.portal import GasCalculator, GasPortal
from regimes.mx_gas.rules import bundled, common, own_rows, terms, transport
from regimes.mx_gas.rules.accounts import GasAccounts
from regimes.mx_gas.rules.concepts import BY_VOLUME, LINES
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.volumes import SINCE, MissedDays, Volumes

Measure = Callable[[BillingPeriod], Usage | None]


def prices_of(utility: Utility, revision: int) -> Prices:
    return Prices(books.parameters(utility, revision), books.price_list(utility, revision))


def is_transport(subject: BillingPeriod) -> bool:
    return subject.contract.terms_on(subject.start or subject.month).attributes["modality"] == terms.TRANSPORT


class GasRater(MeteredRater):
    """A cash-out is a bill of its own, whose key is its last day."""

    concepts = {**{code: Concept(label) for code, label in LINES.items()}, "vat": Concept(Message("VAT"), is_tax=True)}
    units = {"month": Message("month")}
    needs = (
        PRICE_LIST,
        Need(("parameters",), Message("The gas's prices and calorific values.")),
        CONTRACTS,
        METER_DATA._replace(
            kinds=("readings", "daily_flows"),
            hint=Message("An opening and a closing reading of each meter, or a transport user's daily flows."),
        ),
    )
    accounts = GasAccounts()
    use_unit = "GJ"
    debit_limit = DebitLimit(6, terms.clause("2.2.2"))
    invoice_layout_class = GasInvoice
    portal_class = GasPortal
    calculator_class = GasCalculator
    auditor_class = GasAuditor

    def registers(self, terms: TermsFacts) -> Collection[str]:
        return ("m3",)

    def warnings(self, utility: Utility, drafts: Sequence[Draft], day: date) -> Iterator[tuple[Draft, Message]]:
        for draft in drafts:
            month = draft.rating.detail
            # A cash-out has no measures, and bills no capacity.
            if isinstance(month, transport.Month) and draft.rating.measures and (gj := month.unpriced_overrun):
                text = Message(
                    "An overrun of %(gj)s GJ is not charged: the price list has no price for it.", gj=trimmed(gj)
                )
                yield draft, text

    def missed(self, contracts: Sequence[ContractFacts], revision: int) -> Mapping[int, Collection[date]]:
        found = MissedDays(contracts, revision)
        return {each.id: found.missed(each) for each in contracts}

    def estimate_rows(
        self, contract: ContractFacts, day: date, *, reason: str, revision: int
    ) -> Mapping[str, Sequence[Mapping[str, str]]]:
        meter = next((each for each in contract.meters if each.is_read_on(day)), contract.meters[-1])
        place = {"meter": meter.serial, "date": str(day), "reason": reason[:200]}
        wrong = metering.readings(meters=[meter.id], days=(day, day), revision=revision).get(meter.id, {}).get(day, {})
        withdrawn = [
            {**place, "register": name, "value": as_text(read.value), "withdraw": "yes"} for name, read in wrong.items()
        ]
        return {**({"readings": withdrawn} if withdrawn else {}), "missed_readings": [place]}

    def due(
        self, *, utility: Utility, contracts: Sequence[ContractFacts], month: date, issue_date: date, revision: int
    ) -> list[BillingPeriod]:
        subjects = []
        settled = stored.cash_outs({each.id for each in contracts}, revision)
        for subject in super().due(
            utility=utility, contracts=contracts, month=month, issue_date=issue_date, revision=revision
        ):
            days = [day for day in settled[subject.contract.id] if is_transport(subject) and month <= day < subject.key]
            if not days:
                subjects.append(subject)
                continue
            starts = [subject.start, *(day + DAY for day in days)]
            subjects += [replace(subject, key=day, start=start) for start, day in zip(starts, days, strict=False)]
            if issue_date >= min(subject.key, subject.contract.end or subject.key):
                subjects.append(subject)
        return subjects

    def measurer(self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int) -> Measure:
        volumes = Volumes([each.contract for each in subjects], revision, prices_of(utility, revision))
        return self._measurer(utility, subjects, volumes)

    def _measurer(self, utility: Utility, subjects: Sequence[BillingPeriod], volumes: Volumes) -> Measure:
        """A true-up's use runs from the last real reading."""

        def whole(subject: BillingPeriod) -> BillingPeriod:
            return replace(subject, start=start) if (start := volumes.real_start(subject)) else subject

        read = super().measurer(utility=utility, subjects=[whole(each) for each in subjects], revision=volumes.revision)

        def measure(subject: BillingPeriod) -> Usage | None:
            if not volumes.is_estimate(subject):
                return read(subject if is_transport(subject) else whole(subject))
            span = subject.between_readings()
            if span is None or not subject.contract.supplied(span):
                return None
            return Usage(span, {"m3": volumes.estimate(subject).m3}, is_estimate=True)

        return measure

    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        prices = prices_of(utility, revision)
        volumes = Volumes([each.contract for each in subjects], revision, prices)
        measure = self._measurer(utility, subjects, volumes)
        sheets = self.worksheets(utility=utility, subjects=subjects, revision=revision)
        carried = [each for each in subjects if is_transport(each)]
        ids = {each.contract.id for each in carried}
        first_day = min(min(each.month, each.key) for each in subjects)
        days = Period(first_day, max(each.key for each in subjects) + DAY)
        flows = stored.flows(ids, days, revision)
        settled = stored.cash_outs(ids, revision)
        together = {(each.contract.id, each.key): each for each in subjects}

        def deduction(subject: BillingPeriod) -> bundled.Deduction:
            """What the estimate was billed; or what it will have been, where this same run bills or corrects it."""
            if subject.is_replay and (kept := bundled.Deduction.from_measures(subject.kept)):
                return kept
            assert subject.start is not None
            billed = volumes.billed.get(subject.contract.id, {}).get(subject.start)
            if (earlier := together.get((subject.contract.id, subject.start))) is None or subject.is_replay:
                if billed is None:
                    raise Held(Problem(Message("The period before this one is not billed."), Message("Bill it first.")))
                return billed.deduction
            fresh = rate(earlier)
            amounts = {line.concept: line.amount for line in fresh.lines if line.concept in BY_VOLUME}
            if billed and not earlier.may_rise and sum(amounts.values()) > sum(billed.amounts.values()):
                return billed.deduction
            return bundled.Deduction(Decimal(fresh.measures["m3"]), Decimal(fresh.measures["gj"]), amounts)

        def rate(subject: BillingPeriod) -> Rating:
            contract = subject.contract
            is_served = subject.start is None or is_transport(subject) or subject.between_readings()
            if not is_served or (usage := measure(subject)) is None:
                last_span = _last_span(subject)
                if last_span and not sheets.book.is_whole_supply(contract.terms_on(last_span.start).tariff):
                    return common.without_supply(contract, last_span, prices, subject.issue_date)
                return Rating(Period.month_of(subject.month), ())
            notices = billable(usage)
            assert subject.start is not None
            if is_transport(subject):
                is_cash_out = subject.key in settled[contract.id]
                last = max((day for day in settled[contract.id] if day < subject.key), default=date.min)
                span = Period(subject.start, subject.key + DAY) if is_cash_out else usage.span
                month = transport.Month(contract, span, flows[contract.id], prices, subject.issue_date, last)
                if is_cash_out:
                    return transport.cash_out(month)
                return transport.rate(month, sheets.of(subject, usage, contract.terms_on(span.start).tariff))
            span = subject.between_readings() or usage.span
            is_true_up = usage.span.start < span.start
            missed = volumes.missed(contract)
            bill = bundled.Bill(
                contract,
                span,
                usage,
                prices,
                subject.issue_date,
                estimate=volumes.estimate(subject) if subject.key in missed else None,
                deduction=deduction(subject) if is_true_up else None,
                cycles=1 + sum(span.start < day < span.end for day in missed),
                history=volumes.history(contract, span.start) if missed else usage.history,
                rules=subject.rules,
            )
            if usage.legs and usage.legs[-1].after.is_estimate and not (subject.kept or subject.is_replay):
                volumes.require_allowed_estimate(bill)
            rating = bundled.rate(bill, notices, own_rows.sheet_for(bill, partial(sheets.of, subject)))
            return replace(rating, measures={**rating.measures, SINCE: str(usage.span.start)}) if is_true_up else rating

        return sheets.in_order(rate)

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        return Determinants(measures).optional("gj")


def _last_span(subject: BillingPeriod) -> Period | None:
    """If the contract ends with this bill."""
    contract = subject.contract
    month = Period.month_of(subject.month)
    if subject.start is None or contract.end is None:
        return None
    if is_transport(subject):
        return contract.served(month) if contract.end in month and subject.key == month.last else None
    span = subject.between_readings()
    return span if span and bundled.is_last(contract, span) else None
