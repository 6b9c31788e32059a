"""Feeding the rules from the database."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from regime_kit.app import (
    CONTRACTS,
    METER_DATA,
    Concept,
    DebitLimit,
    MeteredRater,
    Need,
    Step,
    Utility,
    billable,
    books,
    latest_revision,
    meter_data,
    registers,
    suppositions,
)
from regime_kit.rules import (
    BANDS,
    DAY,
    EXPORT,
    MONTHS_BY_DAYS,
    BillingPeriod,
    ContractFacts,
    Message,
    Period,
    Rating,
    Refused,
    TermsFacts,
    add_months,
    months_billed,
)
from regimes.co_creg import checklist, stored
from regimes.co_creg.audit import RetailAuditor
from regimes.co_creg.invoice import RetailInvoice
from regimes.co_creg.portal import RetailCalculator
from regimes.co_creg.reactive_history import ReactiveHistory
from regimes.co_creg.rules import bill, unusual_use
from regimes.co_creg.rules.accounts import RetailAccounts
from regimes.co_creg.rules.costs import COMPONENTS, Cost, Level
from regimes.co_creg.rules.terms import BY_BAND, Service
from regimes.co_creg.rules.unusual_use import AVERAGED_TWICE
from regimes.co_creg.uses import Uses


class RetailRater(MeteredRater):
    concepts = {code: Concept(label) for code, label in bill.CONCEPTS.items()}
    units = {"month": Message("month")}
    needs = (
        Need(
            ("unit_costs",),
            Message("The published unit cost of each voltage level. It can also be computed here."),
            "co_creg:costs",
        ),
        CONTRACTS,
        METER_DATA,
    )
    accounts = RetailAccounts()
    debit_limit = DebitLimit(5, "Ley 142 de 1994, art. 150", from_issue=True)
    invoice_layout_class = RetailInvoice
    calculator_class = RetailCalculator
    auditor_class = RetailAuditor

    def registers(self, terms: TermsFacts) -> Collection[str]:
        taken = BANDS if terms.attributes.get("pricing") == BY_BAND else ("kwh",)
        return (*taken, EXPORT) if _generates(terms) else taken

    def estimate_rows(self, contract: ContractFacts, day: date, *, reason: str, revision: int) -> None:
        """The usual estimate, but never twice in a row."""
        meters = [meter.id for meter in contract.meters]
        readings = meter_data.readings(meters=meters, days=(date.min, day - DAY), revision=revision)
        last = max(registers.boundaries(contract, readings), default=day)
        if any(read.is_estimate for by_day in readings.values() for read in by_day.get(last, {}).values()):
            raise Refused(AVERAGED_TWICE.cause)

    def checklist(self, utility: Utility, today: date) -> Iterable[Step]:
        return checklist.choices(utility, today)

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
        uses = Uses(sheets.book, tariffs.parameters, subjects, measure)
        history = ReactiveHistory(tariffs.parameters, revision)
        exporting = [each.month for each in subjects if any(map(_generates, each.contract.terms))]
        pool_prices = stored.pool_prices(utility, revision, exporting)

        def instead(subject: BillingPeriod, level: Level) -> Cost | None:
            if subject.slip:
                return level.of(date.fromisoformat(subject.slip))
            drafted = (each for each in level.publications if supposed and each.origin.batch_id == supposed.batch)
            first = next(drafted, None)
            return first if supposed and first and (first.published or date.min) > supposed.horizon else None

        def rate(subject: BillingPeriod) -> Rating:
            if (metered := uses.metered(subject)) is None:
                return Rating(Period.month_of(subject.month), ())
            service = Service.of(subject.contract, metered.span.start, subject.rules)
            averaged = uses.averaged(subject, metered, service)
            notices = billable(usage := averaged or metered)
            notices += [unusual_use.notice(metered, averaged)] if averaged else []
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
                given=bill.Circumstances(
                    subject.rules,
                    metered if averaged else None,
                    partial(history.streak, subject.contract, subject.month),
                    pool_prices,
                    partial(uses.median_daily, subject, usage.span),
                ),
            )

        return sheets.in_order(rate)


def _generates(terms: TermsFacts) -> bool:
    return bool(Decimal(terms.attributes.get("generator_kw") or 0))
