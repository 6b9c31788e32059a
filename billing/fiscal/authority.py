"""What a country's electronic invoicing gives the queue of vouchers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from billing.models import Voucher
from billing.values.problems import Problem
from core.models import Utility
from core.values.messages import Message
from core.values.registry import Registry


class Sealed(NamedTuple):
    xml: str
    is_test: bool
    remark: Message | None = None


class Stamp(NamedTuple):
    folio: str
    xml: str


class Unanswered(Exception):
    """The provider is down, or its answer was lost. It may have done what it was asked."""


class Rejected(Exception):
    """Trying again is of no use until someone has mended the cause."""

    def __init__(self, problem: Problem, *, is_unstamped: bool = False) -> None:
        """`is_unstamped` if the provider has also said that no earlier try went through."""
        self.problem = problem
        self.is_unstamped = is_unstamped


class Authority(ABC):
    # What its vouchers are called.
    name: str
    # From a voucher's date, how long it can still be stamped.
    time_to_stamp: timedelta
    # Why one may be cancelled, by code; then the codes that the queue gives a meaning.
    reasons: Mapping[str, Message]
    replaced: str
    mistaken: str
    never_happened: str
    # The route of the utility's set-up, and the import kind of its customers' tax data.
    settings_route: str
    customers_kind: str
    # The part of a document's PDF that shows the stamp. It gets `shown` as `stamp`.
    pdf_template: str

    @abstractmethod
    def is_set_up(self, utility: Utility) -> bool:
        """Until it is, the utility's documents get no voucher."""

    @abstractmethod
    def can_stamp(self, utility: Utility) -> bool: ...

    def stamps_for_real(self, utility: Utility) -> bool:
        """Whether the stamps that it is set up to get are valid, and not a test service's."""
        return self.can_stamp(utility)

    @abstractmethod
    def customers_lacking_data(self, utility: Utility) -> int: ...

    @abstractmethod
    def seal(self, voucher: Voucher, related: Mapping[int, Voucher], now: datetime) -> Sealed:
        """`related` has the stamped vouchers that it must name, by document. Raises `Rejected`."""

    @abstractmethod
    def stamp(self, voucher: Voucher) -> Stamp:
        """If the voucher is `in_doubt`, it must find the earlier stamp before it asks for another."""

    @abstractmethod
    def cancel(self, voucher: Voucher, replacement: Voucher | None, now: datetime) -> str:
        """Returns the acknowledgement. Must be safe to repeat."""

    @abstractmethod
    def shown(self, voucher: Voucher) -> dict[str, Any]: ...


# By regime.
AUTHORITIES = Registry[Authority]()


def authority_of(utility: Utility) -> Authority | None:
    """None unless the utility issues vouchers."""
    found = AUTHORITIES.get(utility.regime)
    return found if found and found.is_set_up(utility) else None
