"""What names a customer's account. Pure Python."""

from typing import NamedTuple


class AccountId(NamedTuple):
    """Names an account. A contract that changed hands has one for each holder."""

    contract: int
    customer: int
