"""A document's HTML, taken apart into its shape and the values that a form is filled with."""

import html
import re
from dataclasses import dataclass

TAG = re.compile(r"(<svg\b.*?</svg>|<[^>]*>)", re.DOTALL)
TITLE = re.compile(r"<title>(.*?)</title>", re.DOTALL)
AUTHOR = re.compile(r'<meta name="author" content="([^"]*)"')
# What decides the room that a drawing takes.
SIZE = re.compile(r'\s(?:class|viewBox|width|height)="[^"]*"')
INLINE = re.compile(r"</?(?:b|span|small|i|em|strong|a)\b")
SPACES = " \t\n\r\f"
# In the specimen that WeasyPrint lays out, this attribute gives each value's place in `Markup`.
MARK = "data-place"


@dataclass(frozen=True)
class Markup:
    head: str
    # A tag comes after each text but the last. A drawing counts as one tag.
    texts: list[str]
    tags: list[str]
    title: str
    author: str

    @classmethod
    def of(cls, document: str) -> "Markup":
        head, start, body = document.partition("<body")
        parts = TAG.split(start + body)
        title, author = (html.unescape(found[1]) if (found := each.search(head)) else "" for each in (TITLE, AUTHOR))
        return cls(TITLE.sub("", head), parts[::2], parts[1::2], title, author)

    @property
    def shape(self) -> tuple[str, str]:
        """The same for documents that differ only in their words and in what their drawings show."""
        kinds = ["t" if text.strip(SPACES) else text and " " for text in self.texts]
        tags = [_emptied(tag) if tag.startswith("<svg") else tag for tag in self.tags]
        return self.head, "".join(map(str.__add__, kinds, tags))

    def specimen(self) -> str:
        """With each text marked, and each drawing marked and left blank."""
        parts = [self.head]
        for place, (text, tag) in enumerate(zip(self.texts, self.tags, strict=False)):
            is_between_words = text and place and INLINE.match(self.tags[place - 1]) and INLINE.match(tag)
            parts.append(
                f'<x-text {MARK}="{place}">{text}</x-text>' if text.strip(SPACES) or is_between_words else text
            )
            parts.append(_emptied(tag, f' {MARK}="{place}"') if tag.startswith("<svg") else tag)
        return "".join([*parts, self.texts[-1]])


def _emptied(svg: str, mark: str = "") -> str:
    return f"<svg{mark}{''.join(SIZE.findall(svg[: svg.index('>')]))}></svg>"
