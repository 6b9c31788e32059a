"""Turning a `Message` into the reader's language, and keeping the words of one that is on an issued document."""

import json
import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import get_language, gettext, override, trans_real

from core.values.figures import PLAIN, NumberStyle
from core.values.messages import Message
from core.values.terms import TERM, label_of

FIRST_CATALOGUE = Path(__file__).parents[2] / "locale" / "es" / "released" / "1.0.0.json"
NAME = re.compile(r"\b(?P<name>[a-z][a-z0-9_]+)\b(?:\[(?P<scope>[^]]*)\])?")


def say(message: Message | dict[str, Any] | str, style: NumberStyle | None = None) -> str:
    """Without a style, dates and numbers are written as files have them; with one, as pages show them."""
    if isinstance(message, dict):
        message = Message.from_json(message)
    if not isinstance(message, Message):
        return str(message)
    if message.text == TERM and "label" in message.values and _is_spanish():
        return _value(message.values["label"], style)
    if message.text == TERM and "name" in message.values and _is_spanish():
        label = label_of(str(message.values["name"]), str(message.values["scope"]))
        return f"«{say(label)}»" if label else str(message.values["code"])
    text = _translated(message)
    values = {name: _value(value, style) for name, value in message.values.items()}
    # A hint that ends a message may be empty.
    return (text % values).rstrip(" ") if values else text


def spelled_out(text: str) -> str:
    """In Spanish, text made of files' and formulas' names, with a label in place of each that has one."""

    def labelled(found: re.Match[str]) -> str:
        label = label_of(found["name"], found["scope"] or "")
        return say(label) if label else found[0]

    return NAME.sub(labelled, text) if _is_spanish() else text


def in_spanish(message: Message, style: NumberStyle | None = None) -> str:
    """For what Pliego writes into a record's free text, which customers read."""
    with override("es"):
        return say(message, style)


def for_issue(message: Message) -> dict[str, Any]:
    """As a document stores it: with its Spanish, so that no later rewording reaches it."""
    return _with_spanish(message, trans_real.translation("es").gettext).to_json()


def as_issued(stored: dict[str, Any]) -> Message:
    """What `for_issue` stored. Pliego 1.0.0 stored no Spanish, so its catalogue is kept."""

    def first_spanish(text: str) -> str:
        return _first_catalogue().get(text) or trans_real.translation("es").gettext(text)

    return _with_spanish(Message.from_json(stored), first_spanish)


def _with_spanish(message: Message, translate: Callable[[str], str]) -> Message:
    values = {
        name: _with_spanish(value, translate) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    fixed = Message(message.text, **values)
    fixed.spanish = message.spanish or translate(message.text)
    return fixed


@cache
def _first_catalogue() -> dict[str, str]:
    return dict(json.loads(FIRST_CATALOGUE.read_text(encoding="utf-8")))


def _is_spanish() -> bool:
    return (get_language() or "").startswith("es")


def _translated(message: Message) -> str:
    is_spanish = _is_spanish()
    if message.spanish is not None:
        return message.spanish if is_spanish else message.text
    text = gettext(message.text)
    if is_spanish and text == message.text:
        # It may be in an old log or exception, and have been reworded since.
        return _first_catalogue().get(text, text)
    return text


def _value(value: Any, style: NumberStyle | None) -> str:
    if isinstance(value, Decimal):
        return (style or PLAIN).number(value)
    if isinstance(value, date):
        return date_format(value) if style else value.isoformat()
    return say(value, style)
