"""Everything that the regime offers to the rest of Pliego."""

import re
from datetime import date
from pathlib import Path

from stdnum.exceptions import ValidationError
from stdnum.gt import nit

from regime_kit.app import (
    MANAGERS,
    OFFICES,
    ORGANISATION,
    PRICING,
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
from regimes.gt_cnee import final_consumers, tasks
from regimes.gt_cnee.adjustments.report import QuarterlyFiling, SocialFiling
from regimes.gt_cnee.agenda import computation_of, duties, review_tariffs
from regimes.gt_cnee.banguat import ExchangeRates
from regimes.gt_cnee.contracts import UserProfile
from regimes.gt_cnee.fel.authority import Fel
from regimes.gt_cnee.imports import LampCounts, Purchases
from regimes.gt_cnee.municipalities import Municipalities
from regimes.gt_cnee.parameters import CATALOGUE, CODE, DATA, STYLE
from regimes.gt_cnee.rater import DistributionRater
from regimes.gt_cnee.rules import tariffs
from regimes.gt_cnee.rules.changes import CHANGES
from regimes.gt_cnee.rules.identities import is_a_cui
from regimes.gt_cnee.third_parties import inde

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
    authority = Fel()
    profile = UserProfile()
    reports = (QuarterlyFiling(), SocialFiling())
    import_kinds = (Purchases(), LampCounts(), Municipalities())
    layouts = (ExchangeRates(),)
    exports = (inde.EXPORT, final_consumers.EXPORT)
    rule_changes = CHANGES

    section = SECTION
    staff_pages = (
        StaffPage(
            Message("Present prices"),
            "sell",
            "gt_cnee:prices",
            PRICING,
            hint=Message("Enter the prices, resolution and levies in force, in one step."),
        ),
        StaffPage(Municipalities.title, "location_city", "admin:gt_cnee_municipality_changelist"),
        StaffPage(inde.TITLE, "volunteer_activism", "gt_cnee:inde"),
        StaffPage(
            Message("Adjustments"),
            "calculate",
            "admin:gt_cnee_adjustment_changelist",
            PRICING,
            hint=Message("Work out the quarterly and half-yearly adjustments."),
        ),
        StaffPage(Message("Purchases"), "shopping_cart", "admin:gt_cnee_purchase_changelist"),
        StaffPage(Message("Tariff reviews"), "savings", "admin:gt_cnee_advice_changelist"),
        StaffPage(Message("Power factor"), "mail", "gt_cnee:power_factor"),
        StaffPage(Message("Lamp inventory"), "lightbulb", "admin:gt_cnee_lampcount_changelist"),
        StaffPage(Message("FEL settings"), "verified", "gt_cnee:fel", ORGANISATION, MANAGERS),
    )
    take_up = staticmethod(tasks.take_up)
    agenda_items = staticmethod(duties)
    daily_work = staticmethod(review_tariffs)
    batch_links = staticmethod(computation_of)

    def clean_tax_id(self, text: str) -> str:
        if squash(text) == "cf":
            return "CF"
        # A CUI whose first digit is 0 may come without it. Twelve digits that are a NIT stay one.
        digits = re.sub(r"[ .-]", "", text)
        if is_a_cui(digits) or (len(digits) == 12 and not nit.is_valid(digits) and is_a_cui(f"0{digits}")):
            return digits.zfill(13)
        try:
            return str(nit.format(nit.validate(text)))
        except ValidationError:
            raise Refused(
                Message("«%(text)s» is not a NIT or a CUI with a right check digit, nor CF.", text=text)
            ) from None

    def name_of_tax_id(self, tax_id: str) -> str:
        return "CUI" if is_a_cui(tax_id) else self.tax_id_name

    def install(self) -> None:
        ship_parameters(regime=self.code, path=DATA / "parameters.csv")
        if not Regulator.objects.filter(regime=self.code).exists():
            name = "Comisión Nacional de Energía Eléctrica"
            Regulator.objects.create(regime=self.code, valid_from=date(2014, 2, 1), name=name, source="CNEE-43-2014")
