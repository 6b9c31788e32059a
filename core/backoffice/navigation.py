"""The sidebar, and the pages that hold the rest of each section. Apps and regimes add links from their `plugins`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from core.access.visibility import has_role
from core.values.messages import Message
from core.values.roles import STAFF, Role
from core.values.text import fold
from core.values.wording import say
from core.web.current import current_utility


@dataclass(frozen=True)
class Section:
    """One job. The sidebar shows its daily links, and one entry that leads to all of them."""

    order: int
    title: Message | None
    icon: str = "apps"

    @classmethod
    def of_a_regime(cls, title: Message) -> "Section":
        return cls(DATA.order + 1, title, "policy")


@dataclass(frozen=True)
class Link:
    section: Section
    title: Message
    icon: str
    route: str
    # With no roles, only the installation's administrators see it.
    roles: frozenset[Role] = STAFF
    # Whether it is of use under a regime. None for a link that always is.
    serves: Callable[[str], bool] | None = None
    arguments: tuple[str, ...] = ()
    # Whether the sidebar itself shows it.
    is_daily: bool = False
    # What it is for, where its title does not say.
    hint: Message | None = None

    @property
    def url(self) -> str:
        return reverse(self.route, args=self.arguments)


TOP = Section(0, None)
CUSTOMERS = Section(5, Message("Customer service"))
METERING = Section(8, Message("Metering"))
BILLING = Section(10, Message("Billing"))
ACCOUNTS = Section(22, Message("Payments and debt"))
PRICING = Section(25, Message("Tariffs"), "sell")
ACCOUNTING = Section(27, Message("Accounting"), "account_balance")
DATA = Section(30, Message("Files and changes"), "folder_open")
ORGANISATION = Section(90, Message("Settings"), "settings")
MORE = Message("More")

LINKS: list[Link] = []


def links_for(request: HttpRequest) -> list[Link]:
    """Those of use to this user in the current utility, section by section."""
    utility = current_utility(request)
    own = [
        link
        for link in LINKS
        if has_role(request.user, link.roles, utility.pk if utility else None)
        and (link.serves is None or (utility is not None and link.serves(utility.regime)))
    ]
    return sorted(own, key=lambda link: (link.section.order, link.hint is None))


def links_named(request: HttpRequest, text: str) -> list[Link]:
    """Those whose title holds each of the words."""
    words = fold(text).split()
    return [link for link in links_for(request) if words and all(word in fold(say(link.title)) for word in words)]


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    links = links_for(request)
    opened = _opened(request, links)
    groups = []
    # The sections that have no daily link: one entry each, at the foot.
    last_group = []
    for section in dict.fromkeys(link.section for link in links):
        daily = [link for link in links if link.section == section and link.is_daily]
        rest = [link for link in links if link.section == section and not link.is_daily]
        items = [_item(link.title, link.icon, link.url, link == opened) for link in daily]
        url = reverse("section", args=[section.order])
        is_open = opened in rest or request.path == url
        if not daily:
            last_group.append(_item(section.title, section.icon, url, is_open))
            continue
        if len(rest) == 1:
            items.append(_item(rest[0].title, rest[0].icon, rest[0].url, is_open))
        elif rest:
            items.append(_item(MORE, "more_horiz", url, is_open))
        groups.append({"title": say(section.title or ""), "items": items})
    return [*groups, {"title": "", "separator": True, "items": last_group}]


def _item(title: Message | None, icon: str, url: str, is_open: bool) -> dict[str, Any]:
    return {"title": say(title or ""), "icon": icon, "link": url, "active": is_open}


def _opened(request: HttpRequest, links: list[Link]) -> Link | None:
    """The link that the page is under."""
    above = [link for link in links if request.path.startswith(link.url)]
    nearest = max(above, key=lambda link: len(link.url), default=None)
    if nearest is None or nearest.url == reverse("admin:index") != request.path or "/enter/" in request.path:
        return None
    return nearest


def account_links(request: HttpRequest) -> list[dict[str, str]]:
    return [{"title": say(Message("My sign-in")), "link": reverse("security")}]
