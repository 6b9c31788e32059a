"""Everything that the regime offers to the rest of Pliego."""

from datetime import date
from pathlib import Path

from regime_kit.app import OFFICES, CalendarRule, RegimePlugin, Section, StaffPage, register, ship_parameters
from regime_kit.rules import Message
from regimes.mexico.cfdi.authority import ELECTRICITY, Cfdi
from regimes.mexico.country import MexicanRegime, bank_holidays, statutory_holidays
from regimes.mx_sur import tasks
from regimes.mx_sur.agenda import watch_services
from regimes.mx_sur.contracts import LoadProfile
from regimes.mx_sur.cuarto.report import Cuarto
from regimes.mx_sur.exports import EXPORTS
from regimes.mx_sur.imports.divisions import ByDivision
from regimes.mx_sur.imports.figures import CapacityCosts, MeasuredDemands
from regimes.mx_sur.imports.nodes import Nodes
from regimes.mx_sur.imports.prices import Prices
from regimes.mx_sur.imports.statements import MarketCharges, Settlements, ZoneQuantities
from regimes.mx_sur.parameters import CATALOGUE, CODE
from regimes.mx_sur.rater import LastResortRater
from regimes.mx_sur.rules.changes import CHANGES
from regimes.mx_sur.rules.inputs import TARIFFS

SECTION = Section.of_a_regime(Message("Last-resort supply"))


@register
class LastResort(RegimePlugin, MexicanRegime):
    code = CODE
    title = Message("Mexico: last-resort supply (A/032/2021)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    tariffs = TARIFFS
    rule_changes = CHANGES
    calendars = {
        "filings": CalendarRule(Message("Federal filings"), statutory_holidays),
        "banks": CalendarRule(Message("Banks"), bank_holidays),
        OFFICES: CalendarRule(Message("Offices"), statutory_holidays),
    }

    catalogue = CATALOGUE
    rater = LastResortRater()
    profile = LoadProfile()
    authority = Cfdi(ELECTRICITY)
    reports = (Cuarto(),)
    import_kinds = (
        Prices(),
        Nodes(),
        Settlements(),
        ZoneQuantities(),
        MarketCharges(),
        MeasuredDemands(),
        CapacityCosts(),
    )
    layouts = (ByDivision(),)
    exports = EXPORTS

    section = SECTION
    staff_pages = (
        StaffPage(Message("Services and discounts"), "hourglass_top", "mx_sur:services"),
        StaffPage(Message("Settled energy"), "bolt", "admin:mx_sur_settledday_changelist"),
        StaffPage(Message("Day-ahead energy by zone"), "pie_chart", "admin:mx_sur_zoneday_changelist"),
        StaffPage(Message("Market prices"), "show_chart", "admin:mx_sur_priceday_changelist"),
        StaffPage(Message("Requests to CENACE"), "cloud_download", "admin:mx_sur_pricefetch_changelist"),
        StaffPage(Message("Other market charges"), "request_quote", "admin:mx_sur_marketcost_changelist"),
        StaffPage(Message("Capacity costs"), "balance", "admin:mx_sur_capacitycost_changelist"),
        StaffPage(Message("Measured demands"), "speed", "admin:mx_sur_measureddemand_changelist"),
        StaffPage(Message("Node catalogue"), "hub", "admin:mx_sur_node_changelist"),
    )
    take_up = staticmethod(tasks.take_up)
    agenda_items = staticmethod(watch_services)

    def install(self) -> None:
        ship_parameters(regime=self.code, path=Path(__file__).parent / "data" / "parameters.csv")
        self.install_regulators(date(2018, 8, 31), "RES/1900/2018; A/032/2021")
