"""The staff's home page: what needs them today. Apps and regimes each add a provider."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from core.access.visibility import Visitor, utilities_of
from core.models import Alert, Utility
from core.values.messages import Message
from core.values.roles import STAFF
from core.values.wording import say

Tone = Literal["bad", "warn", "info"]
URGENCY: dict[Tone, int] = {"bad": 0, "warn": 1, "info": 2}


@dataclass(frozen=True)
class Item:
    tone: Tone
    topic: Message
    text: Message
    url: str


@dataclass(frozen=True)
class Chart:
    title: str
    drawing: str
    url: str


CHARTS: list[Callable[[Utility, date], Iterable[Chart]]] = []
ALERTS_STAY = timedelta(days=14)
MOST_ALERTS = 10
MOST_SHOWN = 2


def recent_alerts(utility: Utility, today: date) -> Iterator[Item]:
    recent = Alert.objects.filter(utility=utility, created_at__date__gte=today - ALERTS_STAY)
    for each in recent.order_by("-pk")[:MOST_ALERTS]:
        yield Item("bad", Message("Alert"), Message.from_json(each.text), each.path)


PROVIDERS: list[Callable[[Utility, date], Iterable[Item]]] = [recent_alerts]


@dataclass(frozen=True)
class Group:
    """The items of one topic, the most urgent first."""

    items: list[Item]

    @property
    def shown(self) -> list[Item]:
        return self.items if len(self.items) <= MOST_SHOWN + 1 else self.items[:MOST_SHOWN]

    @property
    def folded(self) -> list[Item]:
        return self.items[len(self.shown) :]


def items_of(utility: Utility) -> list[Item]:
    """The most urgent first."""
    items = [item for provider in PROVIDERS for item in provider(utility, utility.today())]
    # An alert is left out while another item says the same.
    distinct = {(say(item.text), item.url): item for item in items}
    return sorted(distinct.values(), key=lambda item: URGENCY[item.tone])


def charts_of(utility: Utility) -> list[Chart]:
    return [chart for draw in CHARTS for chart in draw(utility, utility.today())]


def board_of(utility: Utility) -> dict[str, Any]:
    by_topic = defaultdict(list)
    for item in items_of(utility):
        by_topic[item.topic].append(item)
    return {"utility": utility, "groups": [Group(items) for items in by_topic.values()], "charts": charts_of(utility)}


def agenda_of(user: Visitor) -> dict[str, Any]:
    """For all of a user's utilities at once."""
    return {"boards": [(each, items_of(each), charts_of(each)) for each in utilities_of(user, STAFF)]}
