from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.models import Payment, Till
from billing.values.account_id import AccountId


@dataclass(frozen=True, slots=True)
class Incoming:
    """A payment, before it is recorded."""

    # A contract's code or a payment reference.
    named: str
    date: date
    amount: Decimal
    reference: str
    method: str = Payment.Method.TRANSFER
    payer: str = ""
    # Where the account is already known.
    holding: AccountId | None = None
    is_deposit: bool = False
    # As a `Payment` has them.
    source: str = ""
    description: str = ""
    position: str = ""
    till: Till | None = None
