"""Feeding the rules from the database, and the regime's part of an invoice."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.metered import METER_DATA, MeteredRater, billable, use_details
from billing.models import Document
from billing.rater import CONTRACTS, STALE, Concept, DebitLimit, Need, Slip, Slips, misclassed
from billing.rating import Rating, Subject
from core.files.columns import Column
from core.imports.revisions import latest_revision
from core.messages import Message
from core.models import Utility
from core.periods import Period, add_months
from customers.facts import ContractFacts, TermsFacts
from customers.metering.usage import BANDS
from regimes.co_creg import stored
from regimes.co_creg.rules import bill, quotes
from regimes.co_creg.rules.accounts import RetailAccounts
from regimes.co_creg.rules.costs import COMPONENTS, Cost, Level
from regimes.co_creg.rules.terms import BY_BAND, MEAN, TARIFFS, Service
from tariffs import books, supposing
from tariffs.pliego import Pliego


class RetailRater(MeteredRater):
    concepts = {code: Concept(label) for code, label in bill.CONCEPTS.items()}
    units = {"month": Message("month")}
    needs = (
        Need(("unit_costs",), Message("The published unit cost of each voltage level. It can also be computed here.")),
        CONTRACTS,
        METER_DATA,
    )
    pdf_template = "co_creg/document_pdf.html"
    page_template = "co_creg/document.html"
    accounts = RetailAccounts()
    debit_limit = DebitLimit(5, "Ley 142 de 1994, art. 150", from_issue=True)

    def registers(self, terms: TermsFacts) -> Collection[str]:
        return BANDS if terms.attributes.get("pricing") == BY_BAND else ("kwh",)

    def changeable(self, utility: Utility, period: date) -> Iterable[tuple[tuple[str, str, str], Decimal, Message]]:
        # A bimonthly period that closes in that month opens two before it.
        span = Period(add_months(period, -2), add_months(period, 1))
        for level in stored.schedule(utility, latest_revision()).levels:
            for cost, _days in reversed(level.days_of(span)):
                for name, label in COMPONENTS.items():
                    yield stored.supposed_key(name, cost.level, cost.month), cost.parts[name], label

    def prepare(self, *, utility: Utility, subjects: Sequence[Subject], revision: int) -> Callable[[Subject], Rating]:
        measure, supposed = self.measurer(utility=utility, subjects=subjects, revision=revision), supposing.current()
        # A draft's subsidised tariffs rest on the publications and indices up to its own.
        priced = latest_revision() if supposed and supposed.batch else revision
        tariffs, hours = stored.tariffs(utility, priced), stored.hours(utility, priced)
        prices = books.price_list(utility, revision)

        def instead(subject: Subject, level: Level) -> Cost | None:
            if subject.slip:
                return level.of(date.fromisoformat(subject.slip))
            drafted = (each for each in level.publications if supposed and each.origin.batch_id == supposed.batch)
            first = next(drafted, None)
            return first if supposed and first and (first.published or date.min) > supposed.horizon else None

        def rate(subject: Subject) -> Rating:
            if (usage := measure(subject)) is None:
                return Rating(Period.month_of(subject.month), ())
            notices, service = billable(usage), Service.of(subject.contract, usage.span.start)
            return bill.rate(
                service,
                usage,
                tariffs=tariffs,
                hours=hours,
                prices=prices,
                issue_date=subject.issue_date,
                notices=notices,
                cost=instead(subject, tariffs.schedule[service.level]) if supposed or subject.slip else None,
            )

        return rate

    def slips(self, *, utility: Utility, revision: int) -> Slips:
        schedule = stored.schedule(utility, revision)

        def guess(subject: Subject, rating: Rating) -> Iterable[Slip]:
            if rating.detail is None:
                return
            cost, level = rating.detail.cost, schedule[rating.detail.cost.level]
            later = next((each for each in level.publications if each.month > cost.month), None)
            for other, cause in ((level.before(cost), STALE), (later, Message("A tariff that did not yet prevail."))):
                if other:
                    yield Slip(cause, replace(subject, slip=str(other.month)))
            yield from (misclassed(subject, tariff) for tariff in TARIFFS)

        return guess

    def quote_columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(stored.schedule(utility, latest_revision()))

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego, stored.schedule(utility, latest_revision()))

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        service = Service.of(contract, document.start_date)
        context: dict[str, Any] = {"service": service, "tariff": TARIFFS[service.tariff]}
        if rating is None or (rated := rating.detail) is None:
            return context
        if subsidy := next((line for line in rating.lines if line.concept == "subsidy"), None):
            context |= {
                "subsistence": bill.subsistence(rated).value * service.months,
                "subsidised": rated.tariffs.subsidised(rated.cost, service.tariff).value,
                "subsidy_share": -100 * (subsidy.rate or 0) / rated.cost.applied,
                "subsidy": -subsidy.amount,
            }
        slices = rated.slices() if service.pricing != MEAN else ()
        return context | {"cost": rated.cost, "slices": slices} | use_details(rated.usage, document.utility.style)
