"""The parameters and price-list concepts that each regime knows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path

from core.files.columns import Number
from core.values.messages import Message, Refused
from core.values.provenance import Sourced
from core.values.registry import Registry
from core.values.terms import TERM
from core.values.text import fold
from tariffs import blocks
from tariffs.formulas import Name
from tariffs.pliego import Definition, Pliego
from tariffs.schedules.rules import ScheduleRules
from tariffs.timeline import ValueBook

# Takes a scope as someone wrote it and returns its standard form, or raises `Refused`.
ScopeRule = Callable[[str], str]


def unscoped(text: str) -> str:
    if text:
        raise Refused(Message("this parameter has no scope. Leave it empty."))
    return ""


def one_of(*scopes: str, **spellings: str) -> ScopeRule:
    """`spellings` gives some of the scopes another name."""

    def clean(text: str) -> str:
        for scope in scopes:
            if fold(text) in (fold(scope), fold(spellings.get(scope, scope))):
                return scope
        listed = Message(TERM, code=", ".join(scopes), label=", ".join(spellings.get(each, each) for each in scopes))
        raise Refused(Message("«%(text)s» is not one of: %(values)s.", text=text, values=listed))

    return clean


@dataclass(frozen=True)
class ParameterSpec:
    name: str
    label: Message
    unit: Message | str = ""
    scope: ScopeRule = unscoped
    # Catches slips such as 16 for 0.16.
    limits: Number = field(default_factory=lambda: Number(least=0))
    # A value for a whole year, which must start on 1 January.
    yearly: bool = False
    # A month's own value, dated its first day.
    monthly: bool = False
    # Where any scope is allowed: whether this one is among those expected. Another raises a warning.
    is_usual_scope: Callable[[str], bool] = lambda scope: True
    # A value outside these raises a warning.
    usual: tuple[Decimal, Decimal] | None = None
    # False for a figure of the utility's own books.
    is_public: bool = True
    needs_source: bool = False
    # Its value is a number of per cent, so that a cell with 7.5% is 7.5.
    is_percent: bool = False
    # Bills go on when it ends, so nobody is warned of that.
    may_lapse: bool = False
    # One that a utility's schedule names. Nothing is known of its meaning.
    is_own: bool = False
    # A fraction above this was most likely typed as a number of per cent.
    doubted_above: Decimal | None = None
    # It prices lateness, which a utility charges for only if it has said so.
    is_for_lateness: bool = False

    @property
    def may_change_sign(self) -> bool:
        floor = self.limits.least if self.limits.above is None else self.limits.above
        return floor is None or floor < 0

    @property
    def title(self) -> Message:
        return Message("%(label)s (%(unit)s)", label=self.label, unit=self.unit) if self.unit else self.label


# A utility's own policies under any regime, such as its limits and deadlines. They are no part of a tariff.
POLICIES: list[ParameterSpec] = []


@dataclass(frozen=True)
class Catalogue:
    regulated: Sequence[ParameterSpec]
    # Published figures that calculations start from. Their values make no version of a pliego.
    series: Sequence[ParameterSpec] = ()
    scope_help: Message | None = None
    # For the public, in place of scopes that are codes of our own.
    scope_names: Mapping[str, Message] = field(default_factory=dict)
    # The concepts that the regime bills from a price list.
    charges: Mapping[str, Message] = field(default_factory=dict)
    # Those that may come in blocks, and what a block's floor is measured in.
    in_blocks: tuple[str, ...] = ()
    block_unit: Message | str = ""
    # Whether a tariff of the price list is for all to see.
    is_public: Callable[[str], bool] = lambda tariff: True
    # For a regime with a pliego: each charge as concept[tariff], the regime's formulas, and what pages show of them.
    priced: Sequence[Name] = ()
    formulas: Mapping[Name, Definition] = field(default_factory=dict)
    charge_units: Mapping[str, Message | str] = field(default_factory=dict)
    tariff_names: Mapping[str, str] = field(default_factory=dict)
    # Files of the `pliego` import kind that a utility may adopt.
    templates: Mapping[str, Path] = field(default_factory=dict)
    # The page on which a utility enters a whole resolution, if the regime has one.
    prices_route: str = ""
    # None where a utility may have no schedule rows.
    schedules: ScheduleRules | None = None
    # In one utility's catalogue: the prices that its rows read, on any tariff.
    own_charges: frozenset[str] = frozenset()
    # Their titles and units where a tariff has a row of that concept, by folded tariff and concept.
    own_titles: Mapping[tuple[str, str], tuple[Message, Message | str]] = field(default_factory=dict)

    @property
    def parameters(self) -> list[ParameterSpec]:
        return [*self.regulated, *self.series, *POLICIES]

    def in_force(self, book: ValueBook, day: date) -> list[tuple[Name, Sourced]]:
        """The regulated parameters that have a value on that day."""
        names = {spec.name for spec in self.regulated}
        return [(Name(name, scope), found) for name, scope, found in book.in_force(day) if name in names]

    def listed(self, pliego: Pliego) -> list[Name]:
        """The regime's charges, then any other that the price list has on that day."""
        own = [Name(concept, tariff) for concept, tariff, _ in pliego.published.in_force(pliego.day)]
        own.sort(key=lambda name: (name.scope, blocks.parts_of(name.name) if self.in_blocks else ()))
        return list(dict.fromkeys([*self.priced, *own]))

    def unit_of(self, concept: str, tariff: str = "") -> Message | str:
        if own := self.own_titles.get((fold(tariff), concept)):
            return own[1]
        return self.charge_units.get(concept.partition(blocks.MARK)[0], "")

    def title_of(self, name: str, tariff: str = "") -> Message | None:
        """Of a parameter or a charge."""
        if own := self.own_titles.get((fold(tariff), name)):
            return own[0]
        if self.in_blocks and blocks.MARK in name:
            concept, floor = blocks.parts_of(name)
            label = self.charges[concept]
            unit = self.block_unit
            return Message("%(label)s, above %(floor)s %(unit)s", label=label, floor=floor, unit=unit)
        return self.charges.get(name) or next((spec.title for spec in self.parameters if spec.name == name), None)

    def label_of(self, name: str, scope: str) -> Message:
        """Of one value of a parameter or a charge, without its unit."""
        spec = next((each for each in self.parameters if each.name == name and name not in self.charges), None)
        label = spec.label if spec else self.title_of(name, scope) or Message("%(label)s", label=name)
        if not scope:
            return label
        return Message("%(label)s (%(unit)s)", label=label, unit=self.scope_names.get(scope, scope))

    def name_of(self, name: str, scope: str = "") -> Message:
        """For people: its label, after the regulation's own symbol if it has one."""
        is_symbol = not name.islower() or len(name) == 1
        if self.title_of(name, scope) is None:
            plain = name if is_symbol else name.replace("_", " ").capitalize()
            return Message("%(label)s", label=f"{plain} ({scope})" if scope else plain)
        label = self.label_of(name, scope)
        return Message("%(place)s: %(cause)s", place=name, cause=label) if is_symbol else label

    def require_parameter(self, used: Name) -> None:
        """Refuses a name in a formula that no parameter could ever have."""
        if not any(spec.name == used.name for spec in self.parameters):
            raise Refused(Message("«%(name)s» is neither a parameter nor a formula.", name=str(used)))
        try:
            self[used.name].scope(used.scope)
        except Refused as refusal:
            raise Refused(Message("%(place)s: %(cause)s", place=str(used), cause=refusal.messages[0])) from None

    def __getitem__(self, name: str) -> ParameterSpec:
        # A value may outlast the schedule that named it.
        unknown = ParameterSpec(name, Message("%(label)s", label=name), scope=str, limits=Number(), is_own=True)
        return next((spec for spec in self.parameters if spec.name == name), unknown)


CATALOGUES = Registry[Catalogue]()
