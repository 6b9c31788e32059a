"""Billing from meters: which periods are due, and each one's checked use. Any regime with meters builds on this."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from billing.rating.billing_periods import closing_in
from billing.rating.portal import MeteredPortal, Portal
from billing.rating.rater import CONTRACTS, PRICE_LIST, Need, Rater
from billing.rating.schedules.tariff_book import TariffBook
from billing.rating.schedules.worksheets import Worksheets
from billing.rating.usage import MeterData, has_intervals
from billing.values.billing_period import BillingPeriod
from billing.values.determinants import Determinants
from billing.values.problems import Held, Problem
from core.models import Utility
from core.values.messages import Message
from customers.facts import ContractFacts, TermsFacts
from customers.metering.usage import CUMULATIVE, Finding, Usage, total_of
from tariffs.timeline import ValueBook

REVIEW = "review"
METER_DATA = Need(
    ("readings", "intervals"), Message("An opening and a closing reading of each meter, or its intervals.")
)


class MeteredRater(Rater):
    """A bill's key is the day of its closing reading or, for a contract that bills by month, the month's last day."""

    needs: Sequence[Need] = (PRICE_LIST, CONTRACTS, METER_DATA)
    portal_class: type[Portal] = MeteredPortal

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
    ) -> list[BillingPeriod]:
        missed = self.missed(contracts, revision)
        return closing_in(month, contracts=contracts, missed=missed, issue_date=issue_date, revision=revision)

    def measurer(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Usage | None]:
        """Reads meter data in a fixed number of queries. The function gives None for days with no supply."""
        data = MeterData(
            utility=utility, periods=subjects, revision=revision, needed_registers=self.registers, bands=self.bands
        )
        return data.measure

    def worksheets(self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int) -> Worksheets:
        """For a regime whose catalogue has `schedules`."""
        return Worksheets(TariffBook(utility, revision, self.bands), subjects)

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        return total_of(Determinants(measures).quantities(CUMULATIVE))

    def enrich(self, *, utility: Utility, contracts: Sequence[ContractFacts]) -> Sequence[ContractFacts]:
        """Intervals fall into time bands by the local clock."""

        def with_time_zone(contract: ContractFacts) -> ContractFacts:
            return replace(contract, attributes={**contract.attributes, "time_zone": utility.time_zone})

        return [with_time_zone(each) if has_intervals(each) else each for each in contracts]


def billable(usage: Usage) -> list[Message]:
    """The notices for the bill. Raises `Held` if any finding holds it."""
    if not (usage.findings or usage.is_estimate):
        return []
    if holding := [finding for finding in usage.findings if finding.holds]:
        raise Held(*map(problem_of, holding))
    estimate = [Message("This period's use is wholly or partly an estimate.")] if usage.is_estimate else []
    return [*estimate, *(finding.message for finding in usage.findings)]


def problem_of(finding: Finding) -> Problem:
    if finding.is_gap:
        return Problem(finding.message, Message("Import or enter the data, or estimate it, and run again."), REVIEW)
    return Problem(finding.message, Message("Accept, correct or estimate it, and run again."), REVIEW)
