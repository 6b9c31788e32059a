"""Why a bill cannot be rated, and so becomes an exception. Pure Python."""

from datetime import date
from typing import Any

from core.values.messages import Message, Refused
from core.values.value_class import value_class
from tariffs.timeline import wanted_by


@value_class
class Problem:
    cause: Message
    cure: Message
    # The import kind that brings what is missing, or `review` for the page of the contract's use.
    import_kind: str = ""

    @classmethod
    def of_a_parameter(cls, cause: Message, day: date, import_kind: str = "parameters") -> "Problem":
        # A rule may read the value of another day than the one that it prices, such as its month's first.
        day = min((each.day for each in wanted_by(cause)), default=day)
        cure = Message("Enter the value in force on %(day)s, have it approved, and run again.", day=day)
        return cls(cause, cure, import_kind)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Problem":
        return cls(Message.from_json(stored["cause"]), Message.from_json(stored["cure"]), stored["import_kind"])

    def to_json(self) -> dict[str, Any]:
        return {"cause": self.cause.to_json(), "cure": self.cure.to_json(), "import_kind": self.import_kind}


class Held(Refused):
    """This bill cannot be rated yet. The others go on."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*(problem.cause for problem in problems))
        self.problems = problems
