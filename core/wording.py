"""Turning a `Message` into the reader's language."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext, override

from core.figures import PLAIN, NumberStyle
from core.messages import Message


def say(message: Message | dict[str, Any] | str, style: NumberStyle | None = None) -> str:
    """Without a style, dates and numbers are written as files have them; with one, as pages show them."""
    if isinstance(message, dict):
        message = Message.from_json(message)
    if not isinstance(message, Message):
        return str(message)
    text = gettext(message.text)
    values = {name: _value(value, style) for name, value in message.values.items()}
    # A hint that ends a message may be empty.
    return (text % values).rstrip(" ") if values else text


def in_spanish(message: Message, style: NumberStyle | None = None) -> str:
    """For what Pliego writes into a record's free text, which customers read."""
    with override("es"):
        return say(message, style)


def _value(value: Any, style: NumberStyle | None) -> str:
    if isinstance(value, Decimal):
        return (style or PLAIN).number(value)
    if isinstance(value, date):
        return date_format(value) if style else value.isoformat()
    return say(value, style)
