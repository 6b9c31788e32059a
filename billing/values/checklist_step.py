"""One line of a utility's checklist. Pure Python."""

from dataclasses import dataclass

from core.values.messages import Message


@dataclass(frozen=True)
class Step:
    is_done: bool
    title: Message
    # What to do about it, or why.
    hint: Message
    url: str = ""
    # Else bills can be issued without it.
    is_needed: bool = True
