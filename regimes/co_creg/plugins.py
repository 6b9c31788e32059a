"""Everything that the regime offers to the rest of Pliego."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from stdnum.co import nit

from regime_kit.app import (
    OFFICES,
    PRICING,
    CalendarRule,
    RegimePlugin,
    Regulator,
    Section,
    StaffPage,
    Utility,
    public_holidays,
    register,
    ship_parameters,
)
from regime_kit.rules import Message, Refused
from regimes.co_creg import billed, claims, filings, investigations
from regimes.co_creg.agenda import components, duties, sheet_link
from regimes.co_creg.contracts import RetailProfile
from regimes.co_creg.costs import pages, sheet
from regimes.co_creg.exports import UNIT_COSTS
from regimes.co_creg.identity import ANYONE, CODE, DATA
from regimes.co_creg.imports import epm, indices
from regimes.co_creg.imports.asobancaria import ASOBANCARIA
from regimes.co_creg.imports.costs import UnitCosts
from regimes.co_creg.imports.hourly import HourlyCosts
from regimes.co_creg.imports.pool_prices import PoolPrices, Xm
from regimes.co_creg.imports.records import Calls, IcrCosts
from regimes.co_creg.imports.wholesale import Wholesale
from regimes.co_creg.parameters import CATALOGUE
from regimes.co_creg.rater import RetailRater
from regimes.co_creg.remuneration.tables import REMUNERATION
from regimes.co_creg.rules.bill import MINIMUM
from regimes.co_creg.rules.changes import CHANGES
from regimes.co_creg.rules.terms import DRAFT, STYLE, TARIFFS

SECTION = Section.of_a_regime(Message("Regulated retail"))


@register
class Retail(RegimePlugin):
    code = CODE
    title = Message("Colombia: regulated retail (CREG)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    currency = "COP"
    style = STYLE
    time_zone = "America/Bogota"
    has_numeric_references = True
    file_formats = (ASOBANCARIA,)
    tax_id_name = "NIT/CC"
    tariffs = tuple(TARIFFS)
    tariff_labels = TARIFFS
    generic_tax_ids = frozenset({ANYONE})
    calendars = {OFFICES: CalendarRule(Message("Offices"), lambda year: public_holidays("CO", year))}

    catalogue = CATALOGUE
    rater = RetailRater()
    profile = RetailProfile()
    publisher = sheet.CostPublisher()
    reports = (filings.Quality(), filings.Balance(), filings.Remuneration())
    import_kinds = (UnitCosts(), HourlyCosts(), PoolPrices(), Wholesale(), IcrCosts(), Calls())
    layouts = (indices.BancoDeLaRepublica(), indices.Dane(), epm.OpenData(), Xm())
    exports = (UNIT_COSTS,)
    request_types = (*claims.TYPES, investigations.TYPE)
    deadlines = claims.DEADLINES
    rule_changes = CHANGES

    section = SECTION
    staff_pages = (
        StaffPage(
            pages.COSTS,
            "campaign",
            "co_creg:costs",
            PRICING,
            hint=Message("Work out the month's unit cost, and publish the tariffs."),
        ),
        StaffPage(Wholesale.title, "shopping_cart", "admin:co_creg_wholesaleline_changelist"),
        StaffPage(HourlyCosts.title, "schedule", "admin:co_creg_hourlycost_changelist"),
        StaffPage(PoolPrices.title, "solar_power", "admin:co_creg_poolprice_changelist"),
        StaffPage(MINIMUM, "vertical_align_bottom", "co_creg:minimum"),
        StaffPage(billed.BALANCE, "balance", "co_creg:balance"),
        StaffPage(REMUNERATION, "calculate", "co_creg:remuneration"),
        StaffPage(IcrCosts.title, "account_tree", "admin:co_creg_icrcost_changelist"),
        StaffPage(sheet.QUALITY, "verified", "co_creg:quality"),
        StaffPage(Calls.title, "call", "admin:co_creg_call_changelist"),
    )
    agenda_items = staticmethod(duties)
    charts = staticmethod(components)
    batch_links = staticmethod(sheet_link)
    request_concluded = staticmethod(claims.open_the_appeal)

    def daily_work(self, utility: Utility, today: date) -> Iterator[Message]:
        yield from claims.mind_silences(utility, today)
        yield from investigations.open_investigations(utility, today)

    def clean_tax_id(self, text: str) -> str:
        """A NIT has its check digit after a hyphen. A cédula has none."""
        bare = re.sub(r"[ .,]", "", text).replace("–", "-")
        is_nit = re.fullmatch(r"[0-9]{5,15}-[0-9]", bare) and nit.calc_check_digit(bare[:-2]) == bare[-1]
        if is_nit or bare == ANYONE or re.fullmatch(r"[0-9]{5,10}", bare):
            return bare
        raise Refused(
            Message("«%(text)s» is neither a cédula nor a NIT with a right check digit after its hyphen.", text=text)
        )

    def install(self) -> None:
        ship_parameters(regime=self.code, path=DATA / "parameters.csv")
        if not Regulator.objects.filter(regime=self.code).exists():
            name = "Comisión de Regulación de Energía y Gas"
            Regulator.objects.create(regime=self.code, valid_from=date(1998, 1, 1), name=name, source=DRAFT)
