"""What Pliego needs of a provider of hosted checkouts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from django.http import HttpRequest

from billing.models import Checkout, Gateway, Payment
from core.models import Utility
from core.values.messages import Refused
from core.values.money import ZERO
from core.values.registry import Registry


class Standing(StrEnum):
    PENDING = "pending"
    PAID = "paid"
    DECLINED = "declined"
    # Paid, and then refunded whole or charged back.
    REVERSED = "reversed"


@dataclass(frozen=True, kw_only=True)
class Charge:
    """One attempt to pay, as the provider has it now."""

    id: str
    # The key of its `Checkout`. Anything else, if the utility's account took it by some other way.
    checkout: str
    standing: Standing
    amount: Decimal
    currency: str
    paid_at: datetime | None = None
    refunded: Decimal = ZERO
    method: str = Payment.Method.CARD
    # False in the provider's test mode.
    is_real: bool = True


class Unavailable(Refused):
    """The provider did not answer, or refused the utility's account."""


class Forged(Exception):
    """A notification that the provider did not sign."""


class Provider(ABC):
    code: str
    name: str
    needs_secrets = True

    @abstractmethod
    def serves(self, utility: Utility) -> bool: ...

    @abstractmethod
    def start(self, gateway: Gateway, checkout: Checkout, *, back: str) -> str:
        """The address at which the customer pays, and from which they come `back`."""

    @abstractmethod
    def notified_of(self, gateway: Gateway, request: HttpRequest) -> str | None:
        """The id of the charge that a notification is about, if any. Nothing else in it is believed."""

    @abstractmethod
    def charge(self, gateway: Gateway, charge_id: str) -> Charge | None:
        """None if it has no such charge."""

    @abstractmethod
    def charges_of(self, gateway: Gateway, checkout: Checkout) -> Iterable[Charge]: ...

    @abstractmethod
    def changed_lately(self, gateway: Gateway, days: int) -> Iterable[Charge]: ...


PROVIDERS = Registry[Provider]()
