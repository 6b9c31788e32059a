"""A client for CENACE's price service, after its manual of January 2020. Tried only against a local stand-in."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import urllib3

from core.messages import Message, Refused

DEFAULT_URL = "https://ws01.cenace.gob.mx:8082/SWPML/SIM"
MOST_NODES, MOST_DAYS = 20, 7
LARGEST_REPLY = 8 * 2**20
NODE_KEY = re.compile(r"[0-9]{2}[A-Z0-9]{2,8}-[0-9.]{2,5}")

# Day, hour, node and price, as the service wrote them.
Price = tuple[str, str, str, str]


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
        """One call after another, each within the service's limits."""
        for node in nodes:
            if not NODE_KEY.fullmatch(node):
                raise Refused(
                    Message("«%(node)s» is not a node's key. For a load zone, import CENACE's file.", node=node)
                )
        for place in range(0, len(nodes), MOST_NODES):
            for offset in range(0, (last - first).days + 1, MOST_DAYS):
                start = first + timedelta(days=offset)
                end = min(start + timedelta(days=MOST_DAYS - 1), last)
                keys = ",".join(nodes[place : place + MOST_NODES])
                yield from self._call(
                    f"{self.url}/{system}/{market}/{keys}/{start:%Y/%m/%d}/{end:%Y/%m/%d}/JSON", system, market
                )

    def _call(self, url: str, system: str, market: str) -> list[Price]:
        try:
            with self.http.request("GET", url, preload_content=False, redirect=False) as reply:
                status, body = reply.status, reply.read(LARGEST_REPLY)
        except urllib3.exceptions.HTTPError as error:
            cause = str(getattr(error, "reason", None) or error)
            raise Refused(
                Message("CENACE did not answer %(url)s: %(cause)s. Try again later.", url=url, cause=cause)
            ) from error
        if status == 204:
            return []
        if status != 200:
            raise Refused(Message("CENACE refused %(url)s with status %(status)s.", url=url, status=status))
        try:
            answer = json.loads(body, parse_float=Decimal)
            if (answer["sistema"], answer["proceso"], answer["status"]) != (system, market, "OK"):
                raise ValueError(f"{answer['sistema']} {answer['proceso']} {answer['status']}")
            return [
                (str(value["fecha"]), str(value["hora"]), str(node["clv_nodo"]), str(value["pml"]))
                for node in answer["Resultados"]
                for value in node["Valores"]
            ]
        except (ValueError, KeyError, TypeError) as error:
            raise Refused(
                Message(
                    "CENACE's answer to %(url)s is not as its manual says: %(cause)s", url=url, cause=repr(error)[:200]
                )
            ) from error
