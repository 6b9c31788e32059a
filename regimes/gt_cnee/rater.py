"""Feeding the rules from the database."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from regime_kit.app import (
    CONTRACTS,
    METER_DATA,
    Concept,
    Draft,
    MeteredRater,
    Need,
    Utility,
    billable,
    books,
    versions,
    vocabulary_of,
)
from regime_kit.rules import BillingPeriod, Held, Message, Period, Problem, Rating, TermsFacts, ValueBook, Wanted
from regimes.gt_cnee import final_consumers
from regimes.gt_cnee.audit import DistributionAuditor
from regimes.gt_cnee.imports import stored_lamps
from regimes.gt_cnee.invoice import DistributionInvoice
from regimes.gt_cnee.parameters import SUPPLY, TAXES
from regimes.gt_cnee.portal import DistributionCalculator, DistributionPortal
from regimes.gt_cnee.rules import bill, classes
from regimes.gt_cnee.rules.accounts import UserAccounts
from regimes.gt_cnee.rules.charges import Bill, Served
from regimes.gt_cnee.rules.lamps import lamp_usage
from regimes.gt_cnee.rules.tariffs import BAND_NAMES, TARIFFS


class DistributionRater(MeteredRater):
    concepts = {
        **{code: Concept(label) for code, label in SUPPLY.items()},
        **{code: Concept(label, is_tax=True) for code, label in TAXES.items()},
    }
    units = {"month": Message("month")}
    needs = (
        Need(
            ("pliego", "charges", "parameters"),
            Message("Enter the present resolution: its prices, its other charges and the levies."),
            "gt_cnee:prices",
        ),
        CONTRACTS,
        METER_DATA,
    )
    accounts = UserAccounts()
    invoice_layout_class = DistributionInvoice
    portal_class = DistributionPortal
    calculator_class = DistributionCalculator
    auditor_class = DistributionAuditor

    def registers(self, terms: TermsFacts) -> Collection[str]:
        return TARIFFS[terms.tariff].registers

    def bands(self, parameters: ValueBook, day: date) -> Mapping[str, Decimal]:
        starts = {}
        for register, band in BAND_NAMES.items():
            if (found := parameters.at("band_start", band, day)) is None:
                raise Held(Problem.of_a_parameter(parameters.absence("band_start", band, day), day))
            starts[register] = found.value
        return starts

    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        measure = self.measurer(utility=utility, subjects=subjects, revision=revision)
        sheets = self.worksheets(utility=utility, subjects=subjects, revision=revision)
        pliego_on = books.pliegos(utility, revision)
        unmetered = {
            each.contract.id for each in subjects for terms in each.contract.terms if terms.metering == "unmetered"
        }
        lamps = stored_lamps(unmetered, revision) if unmetered else {}

        def rate(subject: BillingPeriod) -> Rating:
            contract = subject.contract
            pliego = pliego_on(subject.issue_date)
            if (usage := measure(subject)) is None:
                # There was no supply. If that came to light after the period was billed, a note takes it all back.
                return Rating(Period.month_of(subject.month), ())
            notices = billable(usage)
            terms = contract.terms_on(usage.span.start)
            if terms.metering == "unmetered":
                usage = lamp_usage(contract.supplied(usage.span), lamps.get(contract.id, {}), pliego.parameters)
            if terms.tariff not in TARIFFS and (sheet := sheets.of(subject, usage, terms.tariff)):
                return bill.rate_rows(Served(contract, usage, pliego), sheet, notices)
            rated = Bill(contract, usage, pliego, regardless=subject.slip, rules=subject.rules)
            return bill.rate(rated, notices, sheets.of(subject, usage, rated.tariff.code))

        return sheets.in_order(rate)

    def lack_in(self, kind: str, utility: Utility, today: date) -> Message | None:
        if kind != "pliego" or not versions.versions_of(utility):
            return None
        wanted = self.tariffs_in_use(utility, today) or classes.HOUSEHOLD
        if not (lacking := [name for name in versions.unpriced(utility, today) if name.scope in wanted]):
            return None
        return Message(
            "Its pliego has expired, or is incomplete. Charges with no value today: %(count)s, of %(tariffs)s. Enter "
            "the present prices.",
            count=len(lacking),
            tariffs=", ".join(dict.fromkeys(name.scope for name in lacking)),
        )

    def warnings(self, utility: Utility, drafts: Sequence[Draft], day: date) -> Iterable[tuple[Draft, Message]]:
        return final_consumers.among(utility, drafts, day)

    def tariffs_in_use(self, utility: Utility, today: date) -> set[str]:
        contracted = super().tariffs_in_use(utility, today)
        # A household's use decides between these two, whatever its contract says.
        return contracted if contracted.isdisjoint(classes.HOUSEHOLD) else {*contracted, *classes.HOUSEHOLD}

    def values_in_use(self, utility: Utility, values: Sequence[Wanted], today: date) -> list[Wanted]:
        unused = {*TARIFFS, *vocabulary_of(utility.rules).tariffs} - self.tariffs_in_use(utility, today)
        return [each for each in values if each.scope not in unused]
