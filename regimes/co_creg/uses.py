"""The use that each bill takes: metered, worked out for street lighting, or the mean while it is investigated."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from regime_kit.app import Document, EarlierUse, TariffBook, meter_data
from regime_kit.rules import BillingPeriod, Period, Usage, ValueBook
from regimes.co_creg.rules import unusual_use
from regimes.co_creg.rules.changes import AVERAGED_ONCE
from regimes.co_creg.rules.terms import Service


class Uses:
    """For some billing periods. Their past is read only if the retailer tests for unusual use, or a row asks."""

    def __init__(
        self,
        book: TariffBook,
        parameters: ValueBook,
        subjects: Sequence[BillingPeriod],
        measure: Callable[[BillingPeriod], Usage | None],
    ) -> None:
        self.book = book
        self.parameters = parameters
        self.subjects = subjects
        self.measure = measure

    def metered(self, subject: BillingPeriod) -> Usage | None:
        """None for days with no supply. Raises `Held`."""
        if (usage := self.measure(subject)) is None:
            return None
        if subject.contract.terms_on(usage.span.start).metering == "unmetered":
            return _of_lamps(subject, usage)
        if usage.is_estimate and subject.rules.includes(AVERAGED_ONCE):
            unusual_use.require_a_real_reading(usage)
        return usage

    def averaged(self, subject: BillingPeriod, usage: Usage, service: Service) -> Usage | None:
        """What to bill in its place, until staff accept it."""
        switch = self.parameters.at("unusual_use", "", usage.span.last)
        if not (switch and switch.value) or service.generator_kw or usage.is_estimate:
            return None
        if not (usage.legs or usage.days) or (subject.contract.id, usage.span.end, usage.total) in self._accepted:
            return None
        return unusual_use.at_the_mean(usage, self._year(subject, usage.span))

    def median_daily(self, subject: BillingPeriod, span: Period) -> Fraction:
        return unusual_use.median_daily(self._year(subject, span))

    def _year(self, subject: BillingPeriod, span: Period) -> unusual_use.Periods:
        tariff = subject.contract.terms_on(span.start).tariff
        earlier = self._earlier.before(subject.contract, tariff, span, unusual_use.MONTHS)
        periods = [(period, self._trusted(subject, period, used["kwh"])) for period, used in earlier if "kwh" in used]
        return unusual_use.last_year(subject.contract, periods, span)

    def _trusted(self, subject: BillingPeriod, period: Period, kwh: Decimal) -> Decimal:
        """A use that is still under investigation counts as the mean that was billed for it."""
        contract = subject.contract.id
        for invoice in self._averaged.get((contract, period.end), ()):
            is_the_same = Decimal(invoice.measures[unusual_use.METERED]) == kwh
            if (
                is_the_same
                and invoice.issue_date < subject.issue_date
                and (contract, period.end, kwh) not in self._accepted
            ):
                return Decimal(invoice.measures["kwh"])
        return kwh

    @cached_property
    def _averaged(self) -> dict[tuple[int, date], list[Document]]:
        """By contract and closing day: the invoices that billed the mean, oldest first."""
        contracts = {each.contract.id for each in self.subjects}
        invoices = Document.objects.filter(
            contract__any=contracts, kind="invoice", measures__has_key=unusual_use.METERED
        )
        found = defaultdict(list)
        for each in invoices.order_by("pk"):
            found[each.contract_id, each.span.end].append(each)
        return found

    @cached_property
    def _earlier(self) -> EarlierUse:
        return EarlierUse(self.book, self.subjects, unusual_use.MONTHS)

    @cached_property
    def _accepted(self) -> Collection[tuple[int, date, Decimal]]:
        contracts = {each.contract.id for each in self.subjects}
        return meter_data.acceptances(contracts=contracts, revision=self.book.revision)


def _of_lamps(subject: BillingPeriod, usage: Usage) -> Usage:
    """Each day with supply, at the load and the hours that the contract states for it."""
    stated = (
        subject.contract.terms_on(day).attributes for days in subject.contract.supplied(usage.span) for day in days
    )
    kwh = sum(
        (Decimal(each["load_kw"]) * Decimal(each["hours_a_day"]) for each in stated if "load_kw" in each), Decimal(0)
    )
    return replace(usage, quantities={"kwh": kwh})
