"""Tables that `export_data` and the Exports page write."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from core.files.writing import Sheet
from core.messages import Message
from core.models import Utility
from core.regimes import require_regime
from core.registry import Registry


@dataclass(frozen=True, kw_only=True)
class Selection:
    utility: Utility
    period: date | None = None
    day: date | None = None


@dataclass(frozen=True, kw_only=True)
class Export:
    name: str
    title: Message
    columns: Sequence[str]
    rows: Callable[[Selection], Iterable[Sequence[Any]]]
    regime: str = ""

    def sheet(self, selection: Selection) -> Sheet:
        require_regime(self.regime in ("", selection.utility.regime), what=self.name, utility=selection.utility)
        return Sheet(self.name, self.columns, self.rows(selection))


EXPORTS = Registry[Export]()


def register_exports(*exports: Export) -> None:
    for export in exports:
        EXPORTS.add(export.name, export)
