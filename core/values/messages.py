"""Text for users that is made in one place and read in another, perhaps later and in another language.

This module is pure Python, so that rules can use it. `core.values.wording.say` translates and fills a message.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any


class Message:
    """An English sentence with `%(name)s` placeholders, and their values. The sentence is its translation's key."""

    __slots__ = ("spanish", "text", "values")

    def __init__(self, text: str, /, **values: "str | int | Decimal | date | Message") -> None:
        self.text = text
        self.values = values
        # Only for a message on an issued document: the translation that it had then.
        self.spanish: str | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.text, self.values) == (other.text, other.values)

    def __hash__(self) -> int:
        return hash((self.text, *sorted(self.values.items())))

    def __repr__(self) -> str:
        return self.text % {name: str(value) for name, value in self.values.items()} if self.values else self.text

    def to_json(self) -> dict[str, Any]:
        stored = {"text": self.text, "values": {name: pack(value) for name, value in self.values.items()}}
        return stored if self.spanish is None else stored | {"es": self.spanish}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        message = cls(stored["text"], **{name: unpack(value) for name, value in stored["values"].items()})
        message.spanish = stored.get("es")
        return message


def listing(items: Sequence[Message]) -> Message:
    """The items, separated by commas."""
    values = {f"item{number}": item for number, item in enumerate(items)}
    placeholders = ", ".join(f"%({name})s" for name in values)
    return Message(placeholders, **values)


def counted(count: int, one: Message, several: Message) -> Message:
    """The sentence for that many. Spanish, like English, has one form for one and another for any other number."""
    return one if count == 1 else several


def pack(value: Any) -> Any:
    """A message, date or decimal as JSON that `unpack` turns back into it."""
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return {"number": f"{value:f}"} if isinstance(value, Decimal) else value


def unpack(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "date" in value:
        return date.fromisoformat(value["date"])
    return Decimal(value["number"]) if "number" in value else Message.from_json(value)


class Refused(Exception):
    """The user asked for something that cannot be done. Each message names a place, a cause and a cure."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages
