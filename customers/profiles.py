"""What a regime adds to a contract."""

import copy
from collections.abc import Mapping, Sequence
from decimal import Decimal

from core.files.columns import Column, Number, Text, YesNo
from core.files.grids import Cell
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import User, Utility
from core.regimes import Regime
from core.values.messages import Message
from core.values.registry import Registry
from customers.metering.usage import REGISTERS
from customers.models import Contract
from tariffs.schedules.names import TERMS
from tariffs.schedules.vocabulary import vocabulary_of


class ContractProfile:
    # Columns that hold for the contract's whole life, and those that are part of its dated terms.
    fixed_columns: Sequence[Column] = ()
    dated_columns: Sequence[Column] = ()
    # Dated columns that explain one change, and that later terms do not inherit.
    one_off_columns: tuple[str, ...] = ()
    # Fixed columns that are about the holder, and that a new one does not inherit.
    personal_columns: tuple[str, ...] = ()
    # Optional columns that most contracts fill in. Forms fold the others away.
    usual_columns: tuple[str, ...] = ()
    # The first of each is the default. With no meterings, the regime has no meters.
    cycles: tuple[str, ...] = ("monthly", "bimonthly")
    meterings: tuple[str, ...] = ()
    # Those that its meters can have.
    registers: tuple[str, ...] = REGISTERS

    def of(self, utility: Utility) -> "ContractProfile":
        """For one whose columns offer the utility's own lists."""
        return self

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        """Fill in what can be looked up, and report what the regime requires and a row lacks.

        Each row already holds the stored value of every column that its file does not have.
        """

    def check(self, load: Load, rows: Mapping[str, Row]) -> None:
        """Report faults that only show among contracts, once these rows, by contract code, are written."""

    def hand_over(self, old: Contract, new: Contract, *, author: User | None, comment: str) -> None:
        """Give a new holder's contract whatever the regime keeps about the supply point."""


PROFILES = Registry[ContractProfile]()
# The columns that the shipped tariff templates read.
OF_TEMPLATES = {"home": Message("It is a home"), "low_voltage_metering": Message("Metered at low voltage")}


class Field(Number):
    """A number, or yes and no as 1 and 0."""

    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        if isinstance(cell, str) and cell.isalpha():
            return Decimal(YesNo().parse(cell, mark))
        return super().parse(cell, mark)


def profile_of(regime: Regime) -> ContractProfile:
    """The regime's, with a dated column for each that the utility's schedules read."""
    profile = PROFILES[regime.code].of(regime.utility) if regime.utility else PROFILES[regime.code]
    vocabulary = vocabulary_of(regime)
    taken = {*TERMS, *(column.name for column in (*profile.fixed_columns, *profile.dated_columns))}
    own = [
        own_column(name, is_number=name not in vocabulary.scopes)
        for name in dict.fromkeys([*vocabulary.fields, *vocabulary.scopes])
        if name not in taken
    ]
    if own:
        profile = copy.copy(profile)
        profile.dated_columns = (*profile.dated_columns, *own)
    return profile


def own_column(name: str, *, is_number: bool) -> Column:
    label = OF_TEMPLATES.get(name) or Message("%(label)s", label=name.replace("_", " ").capitalize())
    if is_number:
        return Column(name, label, Field(), required=False, help=Message("A tariff reads it. Yes is 1, and no is 0."))
    return Column(name, label, Text(100), required=False, help=Message("A tariff reads it."))
