"""What a regime adds to a contract."""

from collections.abc import Mapping, Sequence

from core.files.columns import Column
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import User
from core.values.registry import Registry
from customers.metering.usage import REGISTERS
from customers.models import Contract


class ContractProfile:
    # Columns that hold for the contract's whole life, and those that are part of its dated terms.
    fixed_columns: Sequence[Column] = ()
    dated_columns: Sequence[Column] = ()
    # Dated columns that explain one change, and that later terms do not inherit.
    one_off_columns: tuple[str, ...] = ()
    # Fixed columns that are about the holder, and that a new one does not inherit.
    personal_columns: tuple[str, ...] = ()
    # The first of each is the default. With no meterings, the regime has no meters.
    cycles: tuple[str, ...] = ("monthly", "bimonthly")
    meterings: tuple[str, ...] = ()
    # Those that its meters can have.
    registers: tuple[str, ...] = REGISTERS

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        """Fill in what can be looked up, and report what the regime requires and a row lacks.

        Each row already holds the stored value of every column that its file does not have.
        """

    def check(self, load: Load, rows: Mapping[str, Row]) -> None:
        """Report faults that only show among contracts, once these rows, by contract code, are written."""

    def hand_over(self, old: Contract, new: Contract, *, author: User | None, comment: str) -> None:
        """Give a new holder's contract whatever the regime keeps about the supply point."""


PROFILES = Registry[ContractProfile]()
