"""Whose account a payment goes to, when it names only a contract that has changed hands."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import F

from billing.accounts.allocation import Position, position_on
from billing.accounts.history import histories
from billing.models import Document, Movement
from billing.values.account_id import AccountId
from core.models import Utility
from core.values.periods import DAY


class Payees:
    """For some contracts, in a fixed number of queries."""

    def __init__(self, utility: Utility, contracts: Collection[int]) -> None:
        changed_hands = {
            pk
            for rows in (Document.objects, Movement.objects.filter(kind=Movement.Kind.OPENING))
            for pk in rows.filter(contract__any=contracts)
            .exclude(customer=F("contract__customer"))
            .values_list("contract", flat=True)
        }
        # By contract: each of its accounts that owes something.
        self.debtors: dict[int, dict[AccountId, Position]] = defaultdict(dict)
        for account, transactions in histories(utility, changed_hands).items():
            position = position_on(transactions, date.max - DAY)
            if position.items:
                self.debtors[account.contract][account] = position

    def of(self, holder: AccountId, amount: Decimal) -> AccountId | None:
        """The present holder's, unless an earlier one owes. Then the amount must tell, or staff: None."""
        debtors = self.debtors[holder.contract]
        if debtors.keys() <= {holder}:
            return holder
        fitting = [account for account, position in debtors.items() if amount in _amounts_asked(position)]
        return fitting[0] if len(fitting) == 1 else None


def _amounts_asked(position: Position) -> set[Decimal]:
    """The whole balance, and what is left of each bill."""
    by_bill: dict[tuple[bool, int], Decimal] = defaultdict(Decimal)
    for item in position.items:
        by_bill[item.entry.key] += item.amount
    return {position.balance, *by_bill.values()}
