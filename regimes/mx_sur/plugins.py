"""Everything that the regime offers to the rest of Pliego."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from billing.fiscal.authority import AUTHORITIES
from billing.rater import RATERS
from core import agenda
from core.backoffice.navigation import LINKS, Link, Section
from core.exports import Selection, register_exports
from core.imports.kinds import register_kinds
from core.imports.layouts import LAYOUTS
from core.messages import Message
from core.models import Utility
from core.regimes import REGIMES
from customers.profiles import PROFILES
from regimes.mexico.cfdi.authority import ELECTRICITY, Cfdi
from regimes.mx_sur import exports
from regimes.mx_sur.contracts import LoadProfile
from regimes.mx_sur.cuarto.report import Cuarto
from regimes.mx_sur.imports.divisions import ByDivision
from regimes.mx_sur.imports.figures import CapacityCosts, MeasuredDemands
from regimes.mx_sur.imports.nodes import Nodes
from regimes.mx_sur.imports.prices import Prices
from regimes.mx_sur.imports.statements import MarketCharges, Settlements, ZoneQuantities
from regimes.mx_sur.rater import LastResortRater
from regimes.mx_sur.regime import CATALOGUE, LastResort
from regimes.mx_sur.services import services_of
from reports.framework import REPORTS
from tariffs.catalogue import CATALOGUES

CODE = LastResort.code
SECTION = Section(40, Message("Last-resort supply"))


def watch_services(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if utility.regime != CODE:
        return
    url = reverse("mx_sur:services")
    for service in services_of(utility).values():
        if warning := service.term_warning(today):
            text = Message("%(place)s: %(cause)s", place=service.code, cause=warning)
            yield agenda.Item("warn", Message("Term"), text, url)
    for _, contract, *_, registration in exports.discounts(Selection(utility=utility)):
        if not registration:
            text = Message(
                "%(contract)s has a discount that is not yet registered with the regulator.", contract=contract
            )
            yield agenda.Item("info", Message("Discount"), text, url)


REGIMES.add(CODE, LastResort())
CATALOGUES.add(CODE, CATALOGUE)
PROFILES.add(CODE, LoadProfile())
AUTHORITIES.add(CODE, Cfdi(ELECTRICITY))
RATERS.add(CODE, LastResortRater())
REPORTS.add(Cuarto.name, Cuarto())
LAYOUTS.append(ByDivision())
register_kinds(Prices(), Nodes(), Settlements(), ZoneQuantities(), MarketCharges(), MeasuredDemands(), CapacityCosts())
register_exports(*exports.EXPORTS)
agenda.PROVIDERS.append(watch_services)
LINKS += [
    Link(SECTION, title, icon, route, serves=lambda regime: regime == CODE)
    for title, icon, route in (
        (Message("Services and discounts"), "hourglass_top", "mx_sur:services"),
        (Message("Settled energy"), "bolt", "admin:mx_sur_settledday_changelist"),
        (Message("Day-ahead energy by zone"), "pie_chart", "admin:mx_sur_zoneday_changelist"),
        (Message("Market prices"), "show_chart", "admin:mx_sur_priceday_changelist"),
        (Message("Requests to CENACE"), "cloud_download", "admin:mx_sur_pricefetch_changelist"),
        (Message("Other market charges"), "request_quote", "admin:mx_sur_marketcost_changelist"),
        (Message("Capacity costs"), "balance", "admin:mx_sur_capacitycost_changelist"),
        (Message("Measured demands"), "speed", "admin:mx_sur_measureddemand_changelist"),
        (Message("Node catalogue"), "hub", "admin:mx_sur_node_changelist"),
    )
]
