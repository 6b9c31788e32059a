"""The names by which files and formulas know a value, such as `fixed[BTS]`. They are English, so Spanish shows labels.

Pure Python, so that rules, which have no catalogue at hand, can name a value in a message.
"""

from collections.abc import Callable

from core.values.messages import Message

TERM = "%(code)s"
# Each gives the label of a name and its scope, if it knows that name.
LABELLERS: list[Callable[[str, str], Message | None]] = []


def term(name: str, scope: str = "", *, code: str = "") -> Message:
    """`code` is how English writes it, if not as a formula does."""
    return Message(TERM, code=code or (f"{name}[{scope}]" if scope else name), name=name, scope=scope)


def label_of(name: str, scope: str = "") -> Message | None:
    return next(filter(None, (labeller(name, scope) for labeller in LABELLERS)), None)
