"""Everything that the regime offers to the rest of Pliego."""

from datetime import date
from pathlib import Path

from regime_kit.app import OFFICES, CalendarRule, Deadline, RegimePlugin, Section, StaffPage, register, ship_parameters
from regime_kit.rules import Message
from regimes.mexico.cfdi.authority import GAS, Cfdi
from regimes.mexico.country import MexicanRegime, bank_holidays
from regimes.mx_gas import banxico, filings
from regimes.mx_gas.agenda import duties, gas_chores
from regimes.mx_gas.contracts import GasProfile
from regimes.mx_gas.imports import DailyFlows, MissedReadings
from regimes.mx_gas.parameters import CATALOGUE, CODE
from regimes.mx_gas.rater import GasRater
from regimes.mx_gas.requests.types import REFINED, TYPES
from regimes.mx_gas.rules.terms import clause
from regimes.mx_gas.transport import system_pages

SECTION = Section.of_a_regime(Message("Gas distribution"))


@register
class GasDistribution(RegimePlugin, MexicanRegime):
    code = CODE
    title = Message("Mexico: natural gas distribution (Metrogas terms)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    # §2.3.2.
    required_contacts = ("address", "phones", "emergency_phone")
    # §1.4: a business day is one on which banks open.
    calendars = {OFFICES: CalendarRule(Message("Banks"), bank_holidays)}
    deadlines = {
        **{
            kind: Deadline(days, clause(number), OFFICES)
            for kinds, days, number in (
                ("new_service missing_documents", 10, "2.1.3"),
                ("signature", 10, "2.1.7"),
                ("connection", 30, "1.6.3"),
                ("reconnection", 5, "2.1.8"),
                ("meter_change meter_test", 5, "2.1.18"),
                ("deposit_return", 5, "2.3.5"),
                ("billing_claim outage_claim other_claim", 10, "2.4"),
            )
            for kind in kinds.split()
        },
        "move_out": Deadline(31, clause("2.1.11")),
        "rescission": Deadline(31, clause("2.1.12")),
        "leak_report": Deadline(0, clause("2.5")),
        "imbalance_notice": Deadline(2, clause("3.2.7")),
    }

    catalogue = CATALOGUE
    rater = GasRater()
    profile = GasProfile()
    authority = Cfdi(GAS)
    reports = (filings.NegotiatedTariffs(), filings.PassThroughCosts(), filings.PriceList())
    import_kinds = (MissedReadings(), DailyFlows())
    layouts = banxico.LAYOUTS
    request_types = TYPES
    refined_requests = REFINED

    section = SECTION
    staff_pages = (
        StaffPage(Message("Missed readings"), "no_meeting_room", "admin:mx_gas_missedreading_changelist"),
        StaffPage(system_pages.USERS, "valve", "mx_gas:users"),
        StaffPage(Message("Daily flows"), "air", "admin:mx_gas_dailyflow_changelist"),
        StaffPage(system_pages.CAPACITY, "speed", "mx_gas:capacity"),
        StaffPage(system_pages.RATIONING, "low_priority", "mx_gas:rationing"),
        StaffPage(system_pages.REBATE, "redeem", "mx_gas:rebate"),
    )
    agenda_items = staticmethod(duties)
    daily_work = staticmethod(gas_chores)

    def install(self) -> None:
        ship_parameters(regime=self.code, path=Path(__file__).parent / "data" / "parameters.csv")
        self.install_regulators(date(2016, 1, 1), "Permiso G/19838/DIS/2016")
