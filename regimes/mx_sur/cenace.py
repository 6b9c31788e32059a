"""A client for CENACE's nodal and zonal price services, after its manuals of January 2020.

It has been tried only against a local stand-in.
"""

import json
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import urllib3

from regime_kit.rules import DAY, Message, Period, Refused
from regimes.mx_sur.places import node_name

DEFAULT_URL = "https://ws01.cenace.gob.mx:8082/SWPML/SIM"
MOST_NODES = 20
MOST_ZONES = 10
MOST_DAYS = 7
LARGEST_REPLY = 8 * 2**20
# A key starts with its control region's number, and most end in a hyphen and a voltage. A zone's name is words.
NODE_KEY = re.compile(r"[0-9]{2}[A-Z0-9]{2,8}(-[0-9.]{2,5})?")
ZONE_NAME = re.compile(r"[A-Z][A-Z0-9 .-]{1,59}")
# How a reply says that its days are not published. The manual has only the second.
NOTHING = ("ZERO RESULTS", "NO CONTENT")

# Day, hour, node and price, as the service wrote them.
Price = tuple[str, str, str, str]


class Unanswered(Refused):
    """The service is down or busy, after several tries."""


class Call(NamedTuple):
    """As much as the service gives at once: of nodes, or of load zones."""

    system: str
    market: str
    nodes: Sequence[str]
    days: Period

    @property
    def is_zonal(self) -> bool:
        return not NODE_KEY.fullmatch(self.nodes[0])


def can_be_asked(node: str) -> bool:
    return bool(NODE_KEY.fullmatch(node) or ZONE_NAME.fullmatch(node))


def calls_for(*, system: str, market: str, nodes: Sequence[str], days: Period) -> Iterator[Call]:
    for node in nodes:
        if not can_be_asked(node):
            raise Refused(Message("«%(node)s» is neither a node's key nor a load zone's name.", node=node))
    keys = [node for node in nodes if NODE_KEY.fullmatch(node)]
    zones = [node for node in nodes if node not in keys]
    for names, most in ((keys, MOST_NODES), (zones, MOST_ZONES)):
        for place in range(0, len(names), most):
            for offset in range(0, days.days, MOST_DAYS):
                start = days.start + timedelta(days=offset)
                week = Period(start, min(start + timedelta(days=MOST_DAYS), days.end))
                yield Call(system, market, names[place : place + most], week)


class PriceService:
    def __init__(self, *, url: str | None = None, backoff: float = 2.0) -> None:
        self.url = (url or os.environ.get("PLIEGO_CENACE_URL") or DEFAULT_URL).rstrip("/")
        retries = urllib3.Retry(
            total=4,
            redirect=False,
            backoff_factor=backoff,
            status_forcelist=(429, 500, 502, 503, 504),
            retry_after_max=120,
        )
        self.http = urllib3.PoolManager(retries=retries, timeout=urllib3.Timeout(connect=10, read=60))

    def prices(self, *, system: str, market: str, nodes: Sequence[str], first: date, last: date) -> Iterator[Price]:
        """One call after another, each within the service's limits. The first to fail raises `Refused`."""
        for call in calls_for(system=system, market=market, nodes=nodes, days=Period(first, last + DAY)):
            yield from self.ask(call)

    def ask(self, call: Call) -> list[Price]:
        """Raises `Refused`."""
        service = self.url.replace("/SWPML", "/SWPEND") if call.is_zonal else self.url
        names = {node.replace(" ", "-"): node for node in call.nodes}
        days = f"{call.days.start:%Y/%m/%d}/{call.days.last:%Y/%m/%d}"
        url = f"{service}/{call.system}/{call.market}/{','.join(names)}/{days}/JSON"
        try:
            with self.http.request("GET", url, preload_content=False, redirect=False) as reply:
                status = reply.status
                body = reply.read(LARGEST_REPLY)
        except urllib3.exceptions.HTTPError as error:
            cause = str(getattr(error, "reason", None) or error)
            raise Unanswered(
                Message("CENACE did not answer %(url)s: %(cause)s. Try again later.", url=url, cause=cause)
            ) from error
        if status == 204 or (status == 200 and not body.strip()):
            return []
        if status != 200:
            raise Refused(Message("CENACE refused %(url)s with status %(status)s.", url=url, status=status))
        try:
            answer = json.loads(body, parse_float=Decimal)
            if str(answer["status"]).upper().replace("_", " ") in NOTHING:
                return []
            if (answer["sistema"], answer["proceso"], answer["status"]) != (call.system, call.market, "OK"):
                raise ValueError(f"{answer['sistema']} {answer['proceso']} {answer['status']}")
            name, price = ("zona_carga", "pz") if call.is_zonal else ("clv_nodo", "pml")
            return [
                (
                    str(value["fecha"]),
                    str(value["hora"]),
                    names[node_name(node[name]).replace(" ", "-")],
                    str(value[price]),
                )
                for node in answer["Resultados"] or ()
                for value in node["Valores"] or ()
                if value[price] not in (None, "")
            ]
        except (ValueError, KeyError, TypeError) as error:
            raise Refused(
                Message(
                    "CENACE's answer to %(url)s is not as its manual says: %(cause)s", url=url, cause=repr(error)[:200]
                )
            ) from error
