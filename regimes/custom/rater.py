"""Feeding the rules from the database."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from regime_kit.app import (
    CONTRACTS,
    METER_DATA,
    PRICED_ON,
    Calculator,
    Concept,
    MeteredPortal,
    MeteredRater,
    Need,
    Reading,
    Utility,
    billable,
)
from regime_kit.rules import BillingPeriod, ContractFacts, Message, Period, Pliego, Rating, TermsFacts
from regimes.custom.rules import bill
from regimes.custom.rules.accounts import OwnAccounts

VOLUME = "m³"


class OwnPortal(MeteredPortal):
    def history_unit(self, contract: ContractFacts) -> str:
        return VOLUME if Reading.objects.filter(meter__contract=contract.id, register="m3").exists() else self.use_unit


class OwnCalculator(Calculator):
    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        sheet = self.quoted(utility, stated, pliego).sheet(stated["tariff"])
        assert sheet is not None
        return bill.rate(sheet, utility.rules.currency)


class OwnRater(MeteredRater):
    concepts = {"vat": Concept(Message("VAT"), is_tax=True)}
    needs = (
        Need(
            ("tariff", "schedule"), Message("Write each tariff in the editor, or start from a template."), "own_tariffs"
        ),
        CONTRACTS,
        METER_DATA,
    )
    accounts = OwnAccounts()
    portal_class = OwnPortal
    calculator_class = OwnCalculator

    def registers(self, terms: TermsFacts) -> Collection[str]:
        """Only its rows say."""
        return ()

    def enrich(self, *, utility: Utility, contracts: Sequence[ContractFacts]) -> Sequence[ContractFacts]:
        own = [replace(each, attributes={**each.attributes, PRICED_ON: utility.priced_on}) for each in contracts]
        return super().enrich(utility=utility, contracts=own)

    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        measure = self.measurer(utility=utility, subjects=subjects, revision=revision)
        sheets = self.worksheets(utility=utility, subjects=subjects, revision=revision)
        currency = utility.rules.currency

        def rate(subject: BillingPeriod) -> Rating:
            if (usage := measure(subject)) is None:
                return Rating(Period.month_of(subject.month), ())
            notices = billable(usage)
            sheet = sheets.of(subject, usage, subject.contract.terms_on(usage.span.start).tariff)
            assert sheet is not None
            return bill.rate(sheet, currency, notices)

        return sheets.in_order(rate)

    def unit_of_use(self, measures: Mapping[str, str]) -> str:
        return VOLUME if "m3" in measures and "kwh" not in measures else self.use_unit
