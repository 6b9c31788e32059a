"""The menu of those who are not staff. Apps add their entries from their `plugins` module."""

from collections.abc import Callable
from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import reverse

from core.access.visibility import Visitor
from core.values.messages import Message


@dataclass(frozen=True)
class MenuItem:
    order: int
    title: Message
    route: str
    is_for: Callable[[Visitor], bool]


MENU: list[MenuItem] = []


def menu_of(request: HttpRequest) -> list[tuple[Message, str, bool]]:
    """Each entry's title and address, and whether the page is under it."""
    entries = sorted(MENU, key=lambda each: each.order)
    urls = {each.title: reverse(each.route) for each in entries if each.is_for(request.user)}
    current = max((url for url in urls.values() if request.path.startswith(url)), key=len, default="")
    return [(title, url, url == current) for title, url in urls.items()]
