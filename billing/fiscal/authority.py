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


class NotTaken(Unanswered):
    """The provider is down, and surely did nothing."""


class Suspended(Exception):
    """The provider refuses the whole account, as for a bad password. Its words are the argument."""


class Pending(Exception):
    """Nothing is wrong, but the step is not over. It is looked at again after a while."""

    def __init__(self, progress: Message, *, acknowledgement: str | None = None) -> None:
        """An `acknowledgement`, even an empty one, says that a request to cancel has just been taken."""
        self.progress = progress
        self.acknowledgement = acknowledgement


class Rejected(Exception):
    """Trying again is of no use until someone has mended the cause."""

    def __init__(self, problem: Problem, *more: Problem, is_unstamped: bool = False) -> None:
        """`is_unstamped` if the provider has also said that no earlier try went through."""
        self.problem = problem
        self.problems = (problem, *more)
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
    # The route of the utility's set-up, and the import kind of its customers' tax data, if they need any.
    settings_route: str
    customers_kind: str = ""
    # The part of a document's PDF that shows the stamp. It gets `shown` as `stamp`.
    pdf_template: str
    # Its own words for a stamp's identifier, and for those states that it calls otherwise.
    folio_name = Message("Fiscal folio")
    state_names: Mapping[str, Message] = {}
    has_payment_vouchers = True
    # Whether a voucher bears its document's date, and not the moment at which it is sealed.
    keeps_the_issue_date = False
    # Whether a draft of the XML can be built while a voucher that it must name has no stamp.
    builds_drafts = False

    @abstractmethod
    def is_set_up(self, utility: Utility) -> bool:
        """Until it is, the utility's documents get no voucher."""

    @abstractmethod
    def can_stamp(self, utility: Utility) -> bool: ...

    def stamps_for_real(self, utility: Utility) -> bool:
        """Whether the stamps that it is set up to get are valid, and not a test service's."""
        return self.can_stamp(utility)

    def customers_lacking_data(self, utility: Utility) -> int:
        return 0

    def documents_named(self, voucher: Voucher) -> list[int]:
        """Those whose vouchers it must name, and so waits for."""
        named = [part["document"] for part in voucher.parts or ()]
        if voucher.document and voucher.document.corrects_id:
            named.append(voucher.document.corrects_id)
        return named

    @abstractmethod
    def seal(self, voucher: Voucher, related: Mapping[int, Voucher], now: datetime) -> Sealed:
        """`related` has the stamped vouchers that it must name, by document. Raises `Rejected`."""

    def check(self, voucher: Voucher, now: datetime) -> None:  # noqa: B027
        """Before a sealed voucher is sent. Raises `Rejected` or `Pending`, and the voucher keeps its XML."""

    def in_contingency(self, voucher: Voucher, now: datetime) -> str | None:
        """Its XML as it may go to the customer while the provider is down. None where the law has no such thing."""
        return None

    @abstractmethod
    def stamp(self, voucher: Voucher) -> Stamp:
        """If the voucher is `in_doubt`, it must find the earlier stamp before it asks for another."""

    def stamp_in(self, voucher: Voucher, xml: bytes) -> Stamp:
        """From the file that the provider made of it. Raises `Unanswered` if that is not this voucher, stamped."""
        raise Unanswered("It cannot read such files")

    @abstractmethod
    def cancel(self, voucher: Voucher, replacement: Voucher | None, now: datetime) -> str:
        """Returns the acknowledgement once it is cancelled, and raises `Pending` until then. Must be safe to repeat."""

    @abstractmethod
    def shown(self, voucher: Voucher) -> dict[str, Any]: ...

    def shown_in_contingency(self, voucher: Voucher) -> dict[str, Any] | None:
        """As `shown`, for an unstamped voucher that was issued in contingency."""
        return None


# By regime.
AUTHORITIES = Registry[Authority]()


def authority_of(utility: Utility) -> Authority | None:
    """None unless the utility issues vouchers."""
    found = AUTHORITIES.get(utility.regime)
    return found if found and found.is_set_up(utility) else None
