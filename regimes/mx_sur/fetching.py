"""Bringing prices from CENACE's service in through the same reader as its files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from core.files.writing import Sheet, sheet_bytes
from core.imports.kinds import IMPORT_KINDS
from core.imports.loading import Importer
from core.messages import Message, Refused
from core.models import Batch, User, Utility
from core.periods import DAY, Period, name_days
from customers.models import Contract
from customers.selection import facts_of
from regimes.mx_sur.cenace import NODE_KEY, PriceService
from regimes.mx_sur.rules.inputs import Load
from regimes.mx_sur.rules.market import MARKETS

LONGEST_SPAN = 366


def span(first: date, last: date) -> Period:
    if not 0 <= (last - first).days < LONGEST_SPAN:
        raise Refused(Message("The last day must not be before the first, nor over a year after it."))
    return Period(first, last + DAY)


def nodes_in_service(utility: Utility, days: Period) -> dict[str, list[str]]:
    """By system."""
    found = defaultdict(set)
    for contract in facts_of(Contract.objects.filter(utility=utility)):
        for load in {Load.on(contract, day) for day in contract.served(days) or ()}:
            found[load.system].add(load.node)
    if not found:
        raise Refused(Message("No load was in service on those days."))
    return {system: sorted(nodes) for system, nodes in found.items()}


def fetch(
    *,
    nodes: Mapping[str, Sequence[str]],
    days: Period,
    markets: Sequence[str] = MARKETS,
    utility: Utility | None = None,
    author: User | None = None,
) -> Iterator[Message]:
    """Loads each system and market whole or not at all, and yields what happened."""
    service = PriceService()
    importer = Importer(kind=IMPORT_KINDS["prices"], channel=Batch.Channel.SERVICE, utility=utility, author=author)
    for system, named in nodes.items():
        keys = [node for node in named if NODE_KEY.fullmatch(node)]
        for zone in sorted(set(named) - set(keys)):
            yield Message("«%(node)s» is not a node's key. For a load zone, import CENACE's file.", node=zone)
        for market in markets if keys else ():
            rows = list(service.prices(system=system, market=market, nodes=keys, first=days.start, last=days.last))
            if rows:
                name = f"SWPML {system} {market} {days.start} {days.last}.csv"
                outcome = importer.load_file(
                    name, sheet_bytes(Sheet("", ("date", "hour", "node", "price"), rows), file_format="csv")
                )
                count = 0 if outcome.repeated else outcome.batch.added + outcome.batch.changed
                yield Message(
                    "%(system)s %(market)s: days of prices new or changed: %(count)s.",
                    system=system,
                    market=market,
                    count=count,
                )
            answered = {(node, day) for day, _, node, _ in rows}
            for node in keys:
                if absent := [day for day in days if (node, str(day)) not in answered]:
                    yield Message(
                        "CENACE has no %(market)s prices for %(node)s on %(days)s. MTR can come 7 days late.",
                        market=market,
                        node=node,
                        days=name_days(absent),
                    )
