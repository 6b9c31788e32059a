"""What is wrong with a file, and where."""

from dataclasses import dataclass

from core.values.messages import Message, Refused

# What a fault asks for when the row is possible, but more likely a slip.
CONFIRM = "confirm"


@dataclass(frozen=True, slots=True)
class Fault:
    cause: Message
    row: int | None = None
    column: str = ""
    # The field of `Instructions` that would settle it, or `CONFIRM`.
    asks: str = ""


class Doubt(Refused):
    """Two readings remain, and the user must choose."""

    def __init__(self, message: Message, *, asks: str) -> None:
        super().__init__(message)
        self.asks = asks


def faults_of(refusal: Refused, row: int | None = None, column: str = "") -> list[Fault]:
    asks = refusal.asks if isinstance(refusal, Doubt) else ""
    return [Fault(cause, row, column, asks) for cause in refusal.messages]
