"""Staff's help, in Spanish. `core/help/topics.toml` says which topic each page links to."""

import functools
import re
import tomllib
from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from core.access.visibility import has_role
from core.values.roles import ANY_MEMBER
from core.web.pages import page

FOLDER = Path(__file__).parents[1] / "help"


@functools.cache
def topics() -> dict[str, str]:
    """By name, a pattern for the paths that it is about. The last is about any."""
    return dict(tomllib.loads((FOLDER / "topics.toml").read_text(encoding="utf-8")))


def topic_of(path: str) -> str:
    return next(name for name, pattern in topics().items() if re.search(pattern, path))


def text_of(topic: str) -> tuple[str, str]:
    """Its title, and the Markdown under it."""
    title, _newline, body = (FOLDER / f"{topic}.md").read_text(encoding="utf-8").partition("\n")
    return title.removeprefix("# "), body


def show(request: HttpRequest, topic: str) -> HttpResponse:
    from markdown_it import MarkdownIt

    if not has_role(request.user, ANY_MEMBER):
        raise PermissionDenied
    if topic not in topics():
        raise Http404
    title, body = text_of(topic)
    # With HTML off, it escapes all that is not Markdown.
    drawn = mark_safe(MarkdownIt("commonmark", {"html": False}).enable("table").render(body))
    others = [(name, text_of(name)[0]) for name in reversed(topics())]
    return page(request, "core/help.html", _("Help") + f" · {title}", body=drawn, topic=topic, others=others)
