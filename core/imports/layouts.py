"""Readers for files that others publish, which an import kind takes beside its own columns."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from core.files.columns import Column, Number
from core.files.grids import Cell
from core.files.tables import Row
from core.messages import Message
from core.text import fold

if TYPE_CHECKING:
    from core.imports.kinds import Load


class Layout(ABC):
    title: Message
    kind: str
    regime: str
    # A file is in this layout if it has the required ones.
    columns: Sequence[Column]

    @abstractmethod
    def convert(self, load: "Load", rows: Iterable[Row]) -> Iterator[Row]:
        """The kind's rows, each with the number of the file's row that it came from."""


class Published(Number):
    """A figure that its publisher may mark as not available."""

    def is_absent(self, cell: Cell) -> bool:
        return isinstance(cell, str) and fold(cell) in ("n/e", "n/d", "n.d.", "nd", "-")

    def parse(self, cell: Cell, mark: str | None) -> Any:
        return None if self.is_absent(cell) else super().parse(cell, mark)


LAYOUTS: list[Layout] = []


def layouts_of(kind: str, regime: str) -> list[Layout]:
    return [each for each in LAYOUTS if (each.kind, each.regime) == (kind, regime)]
