from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from regime_kit.app import IMPORT_KINDS, PliegoCommand, add_utility, day_argument, find_utility, require_regime
from regimes.mx_sur import price_fetch
from regimes.mx_sur.places import node_name
from regimes.mx_sur.rules.market import MARKETS, TIME_ZONES


class Command(PliegoCommand):
    summary = gettext_lazy("Fetch prices from CENACE's service, for a utility's loads or for the nodes or zones named.")

    def add_arguments(self, parser: CommandParser) -> None:
        self.parser = parser
        parser.add_argument("--from", dest="first", type=day_argument, required=True, metavar="D", help=_("first day"))
        parser.add_argument("--to", dest="last", type=day_argument, required=True, metavar="D", help=_("last day"))
        add_utility(parser, required=False)
        parser.add_argument("--system", choices=TIME_ZONES)
        parser.add_argument("--node", nargs="+", metavar="KEY")
        parser.add_argument("--market", choices=MARKETS, help=_("by default, both"))

    def handle(self, *args: Any, **options: Any) -> None:
        days = price_fetch.span(options["first"], options["last"])
        utility = None
        if options["system"] and options["node"]:
            nodes = {options["system"]: sorted({node_name(node) for node in options["node"]})}
        elif options["utility"]:
            utility = find_utility(options["utility"])
            require_regime(IMPORT_KINDS["prices"].serves(utility.regime), what="fetch_prices", utility=utility)
            nodes = price_fetch.nodes_in_service(utility, days)
        else:
            self.parser.error(_("give --utility, or --system and --node"))
        markets = [options["market"]] if options["market"] else MARKETS
        for message in price_fetch.fetch(nodes=nodes, days=days, markets=markets, utility=utility):
            self.report(message)
