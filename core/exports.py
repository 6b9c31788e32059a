"""Tables that `export_data` and the Exports page write."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from core.files.sheets import Sheet
from core.models import Utility
from core.models.utilities import require_regime
from core.values.messages import Message
from core.values.registry import Registry


@dataclass(frozen=True, kw_only=True)
class Selection:
    utility: Utility
    period: date | None = None
    day: date | None = None


class Coded(str):
    """A code in a file, and its label on a page."""

    label: Any

    def __new__(cls, code: str, label: Any) -> Self:
        cell = super().__new__(cls, code)
        cell.label = label
        return cell


class Linked(str):
    """Text that a page links to what made it."""

    route: str
    arguments: Sequence[Any]

    def __new__(cls, text: str, route: str, arguments: Sequence[Any]) -> Self:
        cell = super().__new__(cls, text)
        cell.route = route
        cell.arguments = arguments
        return cell


@dataclass(frozen=True, kw_only=True)
class Export:
    name: str
    title: Message
    columns: Sequence[str]
    rows: Callable[[Selection], Iterable[Sequence[Any]]]
    regime: str = ""
    # With a heading for each column it is also a page, which totals the `summed` ones.
    headings: Mapping[str, Message] = field(default_factory=dict)
    summed: Sequence[str] = ()

    def sheet(self, selection: Selection) -> Sheet:
        require_regime(self.regime in ("", selection.utility.regime), what=self.name, utility=selection.utility)
        return Sheet(self.name, self.columns, self.rows(selection))


EXPORTS = Registry[Export]()


def register_exports(*exports: Export) -> None:
    for export in exports:
        EXPORTS.add(export.name, export)
