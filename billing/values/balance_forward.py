"""The balance that a document brings forward from its account, as stored in `Document.statement`. Pure Python."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from core.values.value_class import value_class

# The key that only a checkpoint has. See `billing.accounts.checkpoint`.
CHECKPOINT = "fresh"


@value_class
class BalanceForward:
    # The day that it runs to.
    through: date
    # The last movement that it knew of. With the document's own id and revision, this replays it.
    last_movement_id: int
    # The first day on which late charges count. None if the utility made none.
    late_charges_since: date | None
    # The amount due on the last bill.
    previous: Decimal
    # Received since then, net of payments returned.
    payments: Decimal
    # Notes, refunds and applied deposits since then.
    others: Decimal
    # All that the account had ever paid.
    paid: Decimal
    # The document's own late interest, which bears none.
    interest: Decimal
    is_checkpoint: bool = False

    @property
    def amount(self) -> Decimal:
        """What was owed before the document. Negative for a credit."""
        return self.previous - self.payments + self.others

    def amount_due(self, document_total: Decimal) -> Decimal:
        return self.amount + document_total

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "BalanceForward":
        return cls(
            through=date.fromisoformat(stored["through"]),
            last_movement_id=stored["mark"],
            late_charges_since=stored["since"] and date.fromisoformat(stored["since"]),
            previous=Decimal(stored["previous"]),
            payments=Decimal(stored["payments"]),
            others=Decimal(stored["others"]),
            paid=Decimal(stored["paid"]),
            interest=Decimal(stored["interest"]),
            is_checkpoint=CHECKPOINT in stored,
        )

    def to_json(self) -> dict[str, Any]:
        """The keys are sealed with each document, so they can never change."""
        stored = {
            "through": str(self.through),
            "mark": self.last_movement_id,
            "since": self.late_charges_since and str(self.late_charges_since),
            "previous": str(self.previous),
            "payments": str(self.payments),
            "others": str(self.others),
            "paid": str(self.paid),
            "interest": str(self.interest),
        }
        if self.is_checkpoint:
            stored[CHECKPOINT] = True
        return stored


def amount_due(statement: Mapping[str, Any], total: Decimal) -> Decimal:
    return BalanceForward.from_json(statement).amount_due(total)
