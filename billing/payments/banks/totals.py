"""A statement's totals against what was posted from it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from billing.models import BankStatement, LedgerEntry, Payment
from billing.models.ledger import Account
from billing.payments.banks.rows import CAUSES, COUNTED_BEFORE, VOIDED
from core.values.messages import Message
from core.values.money import ZERO


class LeftOut(NamedTuple):
    row: int
    cause: Message
    day: date | None
    amount: Decimal
    description: str


@dataclass(frozen=True)
class Totals:
    statement: BankStatement
    # By the label of where its payments now stand.
    standing: dict[str, Decimal]
    # What the ledger took into cash for it, and what had come in by another way.
    posted: Decimal
    counted_before: Decimal

    @property
    def difference(self) -> Decimal:
        """What the bank credited and the books do not hold: voided, refunded, or no customer's."""
        return self.statement.credited - self.posted - self.counted_before

    @property
    def left_out(self) -> list[LeftOut]:
        return [
            LeftOut(row, CAUSES[cause], date.fromisoformat(day) if day else None, Decimal(amount), description)
            for row, cause, day, amount, description in self.statement.left_out
        ]


def totals_of(statement: BankStatement) -> Totals:
    payments = Payment.objects.filter(batch=statement.batch_id)
    by_state = payments.filter(parts=None).order_by("state").values_list("state").annotate(Sum("amount"))
    cash = LedgerEntry.objects.filter(movement__payment__in=payments, account=Account.CASH)
    standing = {str(Payment.State(state).label): amount for state, amount in by_state}
    earlier = {
        cause: sum((Decimal(each[3]) for each in statement.left_out if each[1] == cause), ZERO)
        for cause in (COUNTED_BEFORE, VOIDED)
    }
    if earlier[VOIDED]:
        label = str(Payment.State.RETURNED.label)
        standing[label] = standing.get(label, ZERO) + earlier[VOIDED]
    return Totals(statement, standing, cash.aggregate(sum=Sum("amount", default=ZERO))["sum"], earlier[COUNTED_BEFORE])
