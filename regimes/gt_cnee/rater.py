"""Feeding the rules from the database, and the regime's part of an invoice."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.template.loader import render_to_string

from billing.metered import METER_DATA, MeteredRater, billable, use_details
from billing.models import Document
from billing.rater import CONTRACTS, Concept, Need, Slip, Slips, misclassed
from billing.rating import Held, Problem, Rating, Subject
from core.figures import NumberStyle
from core.files.columns import Column
from core.messages import Message
from core.models import Utility
from core.periods import Period, add_months
from customers.facts import ContractFacts, TermsFacts
from regimes.gt_cnee.imports import stored_lamps
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules import bill, classes, quotes, surcharges
from regimes.gt_cnee.rules.accounts import UserAccounts
from regimes.gt_cnee.rules.charges import Bill
from regimes.gt_cnee.rules.lamps import lamp_usage
from regimes.gt_cnee.rules.tariffs import BAND_NAMES, CHARGES, TARIFFS
from tariffs import books
from tariffs.pliego import Pliego
from tariffs.timeline import ValueBook, Wanted


class DistributionRater(MeteredRater):
    concepts = {
        **{code: Concept(label) for code, label in CHARGES.items()},
        "power_factor": Concept(Message("Surcharge for a low power factor")),
        "excess_power": Concept(Message("Power above the contracted")),
        **{code: Concept(label) for code, (_, _, label) in surcharges.INSTALLATION.items()},
        "vat": Concept(Message("VAT"), is_tax=True),
        "lighting_levy": Concept(Message("Municipal lighting levy"), is_tax=True),
    }
    units = {"month": Message("month")}
    needs = (
        Need(
            ("pliego", "charges", "parameters"),
            Message(
                "Adopt the shipped pliego from the Pliegos page and bring its values up to date, or import your own."
            ),
            "tariffs:pliegos",
        ),
        CONTRACTS,
        METER_DATA,
    )
    pdf_template = "gt_cnee/document_pdf.html"
    page_template = "gt_cnee/document.html"
    accounts = UserAccounts()

    def registers(self, terms: TermsFacts) -> Collection[str]:
        return TARIFFS[terms.tariff].registers

    def bands(self, parameters: ValueBook, day: date) -> Mapping[str, Decimal]:
        starts = {}
        for register, band in BAND_NAMES.items():
            if (found := parameters.at("band_start", band, day)) is None:
                raise Held(Problem.of_a_parameter(parameters.absence("band_start", band, day), day))
            starts[register] = found.value
        return starts

    def prepare(self, *, utility: Utility, subjects: Sequence[Subject], revision: int) -> Callable[[Subject], Rating]:
        measure, pliego_on = (
            self.measurer(utility=utility, subjects=subjects, revision=revision),
            books.pliegos(utility, revision),
        )
        unmetered = {
            each.contract.id for each in subjects for terms in each.contract.terms if terms.metering == "unmetered"
        }
        lamps = stored_lamps(unmetered, revision) if unmetered else {}

        def rate(subject: Subject) -> Rating:
            contract, pliego = subject.contract, pliego_on(subject.issue_date)
            if (usage := measure(subject)) is None:
                # There was no supply. If that came to light after the period was billed, a note takes it all back.
                return Rating(Period.month_of(subject.month), ())
            notices = billable(usage)
            if contract.terms_on(usage.span.start).metering == "unmetered":
                usage = lamp_usage(contract.supplied(usage.span), lamps.get(contract.id, {}), pliego.parameters)
            return bill.rate(Bill(contract, usage, pliego, regardless=subject.slip), notices)

        return rate

    def tariffs_in_use(self, utility: Utility, today: date) -> set[str]:
        contracted = super().tariffs_in_use(utility, today)
        # A household's use decides between these two, whatever its contract says.
        return contracted if contracted.isdisjoint(classes.HOUSEHOLD) else {*contracted, *classes.HOUSEHOLD}

    def values_in_use(self, utility: Utility, values: Sequence[Wanted], today: date) -> list[Wanted]:
        unused = TARIFFS.keys() - self.tariffs_in_use(utility, today)
        return [each for each in values if each.scope not in unused]

    def slips(self, *, utility: Utility, revision: int) -> Slips:
        usual = super().slips(utility=utility, revision=revision)

        def guess(subject: Subject, rating: Rating) -> Iterable[Slip]:
            # A household's use decides between these two, whatever its contract says.
            for tariff in (each for each in classes.HOUSEHOLD if each != rating.measures.get("tariff")):
                yield Slip(misclassed(subject, tariff).cause, replace(subject, slip=tariff))
            # Lamps have no registers for another class to read.
            is_metered = subject.contract.terms_on(rating.span.start).metering != "unmetered"
            yield from (each for each in usual(subject, rating) if is_metered or each.supposition)

        return guess

    def quote_columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(pliego)

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego)

    def advice(self, since: Mapping[int, date], style: NumberStyle) -> Mapping[int, str]:
        latest = Advice.objects.filter(contract__any=since).order_by("contract", "-review_date").distinct("contract")
        return {
            each.contract_id: render_to_string("gt_cnee/advice_text.html", {"advice": each, "style": style})
            for each in latest
            if add_months(each.last_date, classes.LOCK_MONTHS) >= since[each.contract_id]
        }

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        reviews = list(Advice.objects.filter(contract=contract.id).order_by("-review_date"))
        earlier = next((each for each in reviews if each.review_date <= document.issue_date), None)
        context: dict[str, Any] = {
            "terms": contract.terms_on(document.start_date),
            # The page shows the latest review. The PDF shows what was known on its date, so that it never changes.
            "advice": next((each for each in reviews if each.last_date >= document.start_date), earlier),
            "printed_advice": earlier,
        }
        if rating is None or rating.detail is None:
            return context
        own = {"tariff": rating.detail.tariff, "power_factor": rating.measures.get("power_factor")}
        return context | own | use_details(rating.detail.usage, document.utility.style)
