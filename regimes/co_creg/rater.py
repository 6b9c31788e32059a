"""Feeding the rules from the database."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from regime_kit.app import (
    CONTRACTS,
    METER_DATA,
    Concept,
    DebitLimit,
    MeteredRater,
    Need,
    Utility,
    billable,
    books,
    latest_revision,
    suppositions,
)
from regime_kit.rules import (
    BANDS,
    MONTHS_BY_DAYS,
    BillingPeriod,
    Message,
    Period,
    Rating,
    TermsFacts,
    add_months,
    months_billed,
)
from regimes.co_creg import stored
from regimes.co_creg.audit import RetailAuditor
from regimes.co_creg.invoice import RetailInvoice
from regimes.co_creg.portal import RetailCalculator
from regimes.co_creg.rules import bill
from regimes.co_creg.rules.accounts import RetailAccounts
from regimes.co_creg.rules.costs import COMPONENTS, Cost, Level
from regimes.co_creg.rules.terms import BY_BAND, Service


class RetailRater(MeteredRater):
    concepts = {code: Concept(label) for code, label in bill.CONCEPTS.items()}
    units = {"month": Message("month")}
    needs = (
        Need(("unit_costs",), Message("The published unit cost of each voltage level. It can also be computed here.")),
        CONTRACTS,
        METER_DATA,
    )
    accounts = RetailAccounts()
    debit_limit = DebitLimit(5, "Ley 142 de 1994, art. 150", from_issue=True)
    invoice_layout_class = RetailInvoice
    calculator_class = RetailCalculator
    auditor_class = RetailAuditor

    def registers(self, terms: TermsFacts) -> Collection[str]:
        return BANDS if terms.attributes.get("pricing") == BY_BAND else ("kwh",)

    def changeable(self, utility: Utility, period: date) -> Iterable[tuple[tuple[str, str, str], Decimal, Message]]:
        # A bimonthly period that closes in that month opens two before it.
        span = Period(add_months(period, -2), add_months(period, 1))
        for level in stored.schedule(utility, latest_revision()).levels:
            for cost, _days in reversed(level.days_of(span)):
                for name, label in COMPONENTS.items():
                    yield stored.supposed_key(name, cost.level, cost.month), cost.parts[name], label

    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        measure = self.measurer(utility=utility, subjects=subjects, revision=revision)
        sheets = self.worksheets(utility=utility, subjects=subjects, revision=revision)
        supposed = suppositions.current()
        # A draft's subsidised tariffs rest on the publications and indices up to its own.
        priced = latest_revision() if supposed and supposed.batch else revision
        tariffs = stored.tariffs(utility, priced)
        hours = stored.hours(utility, priced)
        prices = books.price_list(utility, revision)

        def instead(subject: BillingPeriod, level: Level) -> Cost | None:
            if subject.slip:
                return level.of(date.fromisoformat(subject.slip))
            drafted = (each for each in level.publications if supposed and each.origin.batch_id == supposed.batch)
            first = next(drafted, None)
            return first if supposed and first and (first.published or date.min) > supposed.horizon else None

        def rate(subject: BillingPeriod) -> Rating:
            if (usage := measure(subject)) is None:
                return Rating(Period.month_of(subject.month), ())
            notices = billable(usage)
            service = Service.of(subject.contract, usage.span.start)
            if subject.rules.includes(MONTHS_BY_DAYS):
                months = months_billed(subject.contract, usage.span)
                service = replace(service, months=months.numerator if months.denominator == 1 else months)
            return bill.rate(
                service,
                usage,
                tariffs=tariffs,
                hours=hours,
                prices=prices,
                issue_date=subject.issue_date,
                notices=notices,
                cost=instead(subject, tariffs.schedule[service.level]) if supposed or subject.slip else None,
                sheet=sheets.of(subject, usage, service.tariff),
            )

        return sheets.in_order(rate)
