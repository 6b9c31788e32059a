"""Bringing prices from CENACE's service in through the same reader as its files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from regime_kit.app import IMPORT_KINDS, Batch, Contract, Importer, Sheet, User, Utility, facts_of, sheet_bytes
from regime_kit.rules import DAY, Message, Period, Refused, name_days
from regimes.mx_sur.cenace import Call, Price, PriceService, Unanswered, calls_for, can_be_asked
from regimes.mx_sur.rules.inputs import Load
from regimes.mx_sur.rules.market import MARKETS

LONGEST_SPAN = 366
# Each costs minutes of waiting, so after this many in a row the rest are only named.
MOST_UNANSWERED = 3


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
    """Loads all that comes, and yields what happened. Raises `Refused` at the end, naming the calls that failed."""
    session = _Fetch(
        Importer(kind=IMPORT_KINDS["prices"], channel=Batch.Channel.SERVICE, utility=utility, author=author)
    )
    for system, named in nodes.items():
        asked = [node for node in named if can_be_asked(node)]
        for node in sorted(set(named) - set(asked)):
            session.failures.append(Message("«%(node)s» is neither a node's key nor a load zone's name.", node=node))
        for market in markets if asked else ():
            yield from session.fetch(list(calls_for(system=system, market=market, nodes=asked, days=days)))
    if session.failures:
        raise Refused(*session.failures)


class _Fetch:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.service = PriceService()
        self.failures: list[Message] = []
        self.unanswered_in_a_row = 0

    def fetch(self, calls: Sequence[Call]) -> Iterator[Message]:
        """Of one system and market. Each reply is loaded by itself, so that a bad one costs no other."""
        count = 0
        absent: dict[str, list[date]] = defaultdict(list)
        for call in calls:
            try:
                rows = self._ask(call)
                count += self._load(call, rows)
            except Refused as refusal:
                self._fail(call, refusal)
                continue
            answered = {(node, day) for day, _, node, _ in rows}
            for node in call.nodes:
                absent[node] += [day for day in call.days if (node, str(day)) not in answered]
        system, market = calls[0][:2]
        yield Message(
            "%(system)s %(market)s: days of prices new or changed: %(count)s.",
            system=system,
            market=market,
            count=count,
        )
        for node, days in absent.items():
            if days:
                yield Message(
                    "CENACE has no %(market)s prices for %(node)s on %(days)s. MTR can come 7 days late.",
                    market=market,
                    node=node,
                    days=name_days(days),
                )

    def _ask(self, call: Call) -> list[Price]:
        if self.unanswered_in_a_row >= MOST_UNANSWERED:
            raise Refused(Message("It was not asked, as the service had stopped answering."))
        try:
            rows = self.service.ask(call)
        except Unanswered:
            self.unanswered_in_a_row += 1
            raise
        self.unanswered_in_a_row = 0
        return rows

    def _load(self, call: Call, rows: Sequence[Price]) -> int:
        if not rows:
            return 0
        service = "SWPEND" if call.is_zonal else "SWPML"
        name = f"{service} {call.system} {call.market} {call.days.start} {call.days.last}.csv"
        sheet = Sheet("", ("date", "hour", "node", "price"), rows)
        outcome = self.importer.load_file(name, sheet_bytes(sheet, file_format="csv"))
        return 0 if outcome.repeated else outcome.batch.added + outcome.batch.changed

    def _fail(self, call: Call, refusal: Refused) -> None:
        self.failures.append(
            Message(
                "Not fetched: %(market)s prices of %(nodes)s for %(days)s. %(cause)s",
                market=call.market,
                nodes=", ".join(call.nodes),
                days=name_days(call.days),
                cause=refusal.messages[0],
            )
        )
