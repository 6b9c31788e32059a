"""Figures for operators to watch. They come from the database, so they hold with or without Redis."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Min, QuerySet

from core.models import Utility
from core.values.messages import Message


@dataclass(frozen=True)
class Gauge:
    name: str
    title: Message
    rows: Callable[[], QuerySet[Any]]
    # With this field, it is the seconds since the oldest row's. Otherwise it is a count of the rows.
    since: str = ""
    # What never happened has no age. An empty queue's is 0.
    is_of_a_queue: bool = True

    def values(self, now: datetime) -> dict[str, float]:
        """By the utility's code, which is empty for the installation's own."""
        codes = dict(Utility.objects.values_list("pk", "code"))
        found = (
            self.rows().order_by().values_list("utility").annotate(value=Min(self.since) if self.since else Count("pk"))
        )
        own = {codes.get(pk, ""): round((now - value).total_seconds()) if self.since else value for pk, value in found}
        return {**dict.fromkeys(codes.values() if self.is_of_a_queue else (), 0), **own}


GAUGES: list[Gauge] = []
