"""Everything that the regime offers to the rest of Pliego."""

from datetime import date
from pathlib import Path

from stdnum.exceptions import ValidationError
from stdnum.gt import nit

from regime_kit.app import (
    OFFICES,
    CalendarRule,
    RegimePlugin,
    Regulator,
    Section,
    StaffPage,
    public_holidays,
    register,
    ship_parameters,
)
from regime_kit.rules import Message, Refused, squash
from regimes.gt_cnee.adjustments.report import QuarterlyFiling
from regimes.gt_cnee.agenda import computation_of, duties, review_tariffs
from regimes.gt_cnee.banguat import ExchangeRates
from regimes.gt_cnee.contracts import UserProfile
from regimes.gt_cnee.imports import LampCounts, Purchases
from regimes.gt_cnee.parameters import CATALOGUE, CODE, DATA, STYLE
from regimes.gt_cnee.rater import DistributionRater
from regimes.gt_cnee.rules import tariffs

SECTION = Section.of_a_regime(Message("Distribution in Guatemala"))


@register
class Distribution(RegimePlugin):
    code = CODE
    title = Message("Guatemala: distribution pliego (CNEE)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    currency = "GTQ"
    style = STYLE
    time_zone = "America/Guatemala"
    tax_id_name = "NIT"
    tariffs = tuple(tariffs.TARIFFS)
    generic_tax_ids = frozenset({"CF"})
    calendars = {OFFICES: CalendarRule(Message("Offices"), lambda year: public_holidays("GT", year))}

    catalogue = CATALOGUE
    rater = DistributionRater()
    profile = UserProfile()
    reports = (QuarterlyFiling(),)
    import_kinds = (Purchases(), LampCounts())
    layouts = (ExchangeRates(),)

    section = SECTION
    staff_pages = (
        StaffPage(Message("Adjustments"), "calculate", "admin:gt_cnee_adjustment_changelist"),
        StaffPage(Message("Purchases"), "shopping_cart", "admin:gt_cnee_purchase_changelist"),
        StaffPage(Message("Tariff reviews"), "savings", "admin:gt_cnee_advice_changelist"),
        StaffPage(Message("Power factor"), "mail", "gt_cnee:power_factor"),
        StaffPage(Message("Lamp inventory"), "lightbulb", "admin:gt_cnee_lampcount_changelist"),
    )
    agenda_items = staticmethod(duties)
    daily_work = staticmethod(review_tariffs)
    batch_links = staticmethod(computation_of)

    def clean_tax_id(self, text: str) -> str:
        if squash(text) == "cf":
            return "CF"
        try:
            return str(nit.format(nit.validate(text)))
        except ValidationError:
            raise Refused(Message("«%(text)s» is not a NIT with a right check digit, nor CF.", text=text)) from None

    def install(self) -> None:
        ship_parameters(regime=self.code, path=DATA / "parameters.csv")
        if not Regulator.objects.filter(regime=self.code).exists():
            name = "Comisión Nacional de Energía Eléctrica"
            Regulator.objects.create(regime=self.code, valid_from=date(2014, 2, 1), name=name, source="CNEE-43-2014")
