"""The sidebar. Apps and regimes add their links from their `plugins` module."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from core.access.visibility import has_role, utilities_of
from core.values.messages import Message
from core.values.roles import STAFF, Role
from core.values.wording import say


@dataclass(frozen=True)
class Section:
    order: int
    title: Message | None

    @classmethod
    def of_a_regime(cls, title: Message) -> "Section":
        return cls(DATA.order + 1, title)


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


TOP = Section(0, None)
BILLING = Section(10, Message("Billing"))
CUSTOMERS = Section(20, Message("Customers"))
ACCOUNTS = Section(22, Message("Payments and debt"))
METERING = Section(25, Message("Metering"))
ACCOUNTING = Section(27, Message("Accounting"))
DATA = Section(30, Message("Tariffs and data"))
ORGANISATION = Section(90, Message("Organisation"))

LINKS: list[Link] = []


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    regimes = set(utilities_of(request.user, STAFF).values_list("regime", flat=True))
    links = {
        link: reverse(link.route, args=link.arguments)
        for link in LINKS
        if has_role(request.user, link.roles) and (link.serves is None or any(map(link.serves, regimes)))
    }
    current = max((url for url in links.values() if request.path.startswith(url)), key=len, default="")
    if current == reverse("admin:index") != request.path or "/enter/" in request.path:
        current = ""
    return [
        {
            "title": say(section.title or ""),
            "collapsible": section.order > CUSTOMERS.order,
            "items": [
                {"title": say(link.title), "icon": link.icon, "link": url, "active": url == current}
                for link, url in links.items()
                if link.section == section
            ],
        }
        for section in sorted(dict.fromkeys(link.section for link in links), key=lambda section: section.order)
    ]


def account_links(request: HttpRequest) -> list[dict[str, str]]:
    return [{"title": say(Message("My sign-in")), "link": reverse("security")}]
