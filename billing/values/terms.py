"""What a payment plan and an opening balance store in `Movement.terms`. Pure Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple


class Instalment(NamedTuple):
    due_date: date
    amount: Decimal


@dataclass(frozen=True)
class PlanTerms:
    instalments: Sequence[Instalment]
    # The plan covers the account's documents up to this one.
    last_document_id: int

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "PlanTerms":
        instalments = [Instalment(date.fromisoformat(due), Decimal(amount)) for due, amount in stored["instalments"]]
        return cls(instalments=instalments, last_document_id=stored["last_document"])

    def to_json(self) -> dict[str, Any]:
        return {
            "instalments": [[str(each.due_date), str(each.amount)] for each in self.instalments],
            "last_document": self.last_document_id,
        }


@dataclass(frozen=True)
class OpeningTerms:
    # The import that brought it.
    batch_id: int
    # The file's row, by column, to tell a repeat from a change.
    stated: Mapping[str, str]
    due_date: date
    # The part of the debt that is late interest, and so bears none.
    interest: Decimal

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "OpeningTerms":
        return cls(
            batch_id=stored["batch"],
            stated=stored["stated"],
            due_date=date.fromisoformat(stored["due"]),
            interest=Decimal(stored["interest"]),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "batch": self.batch_id,
            "stated": dict(self.stated),
            "due": str(self.due_date),
            "interest": str(self.interest),
        }
