"""Readers for files that others publish, which an import kind takes beside its own columns."""

from typing import Any

from core.files.columns import Number
from core.files.grids import Cell
from core.imports.kinds import Layout
from core.values.text import fold


class Published(Number):
    """A figure that its publisher may mark as not available."""

    def is_absent(self, cell: Cell) -> bool:
        return isinstance(cell, str) and fold(cell) in ("n/e", "n/d", "n.d.", "nd", "-")

    def parse(self, cell: Cell, mark: str | None) -> Any:
        return None if self.is_absent(cell) else super().parse(cell, mark)


LAYOUTS: list[Layout] = []


def layouts_of(kind: str, regime: str) -> list[Layout]:
    return [each for each in LAYOUTS if (each.kind, each.regime) == (kind, regime)]
