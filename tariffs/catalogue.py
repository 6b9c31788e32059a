"""The parameters and price-list concepts that each regime knows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from core.files.columns import Number
from core.messages import Message, Refused
from core.registry import Registry
from core.text import fold

# Takes a scope as someone wrote it and returns its standard form, or raises `Refused`.
ScopeRule = Callable[[str], str]


def unscoped(text: str) -> str:
    if text:
        raise Refused(Message("this parameter has no scope. Leave it empty."))
    return ""


def one_of(*scopes: str) -> ScopeRule:
    def clean(text: str) -> str:
        for scope in scopes:
            if fold(scope) == fold(text):
                return scope
        raise Refused(Message("«%(text)s» is not one of: %(values)s.", text=text, values=", ".join(scopes)))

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


@dataclass(frozen=True)
class Catalogue:
    parameters: Sequence[ParameterSpec]
    scope_help: Message | None = None
    # The concepts that the regime bills from a price list.
    charges: Mapping[str, Message] = field(default_factory=dict)

    def __getitem__(self, name: str) -> ParameterSpec:
        return next(spec for spec in self.parameters if spec.name == name)


CATALOGUES = Registry[Catalogue]()
