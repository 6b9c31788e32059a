"""Finding a grid's header row, and which column each of its headings is."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from core.files import limits
from core.files.columns import Column, Month, Number, Temporal
from core.files.currencies import IN_WORDS
from core.files.grids import Grid, as_text
from core.files.instructions import Country, Instructions
from core.files.units import unit_named
from core.values.messages import Refused
from core.values.text import gist, squash

# The headings of a date that comes in several columns, in the order in which their cells are joined.
PARTS = (("ano", "anio", "year"), ("mes", "month"), ("dia", "day"), ("fecha", "date"), ("hora", "hour", "time"))
YEAR, MONTH, DAY, DATE, CLOCK = range(len(PARTS))
_ANNOTATED = re.compile(r"(.+?)\s*(?:[(\[](?:en |in )?([^()\[\]]+)[)\]]|[ _](?:en |in )?([^ _]+))")


def part_of(heading: str) -> int | None:
    return next((part for part, names in enumerate(PARTS) if squash(heading) in names), None)


@dataclass
class Header:
    grid: Grid
    row: int = 0
    names: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    targets: dict[int, Column] = field(default_factory=dict)

    def key(self, place: int) -> str:
        """What instructions call the column in that place."""
        name = self.names[place]
        is_own = squash(name) and sum(squash(each) == squash(name) for each in self.names) == 1
        return name if is_own else f"#{place + 1}"

    def place_of(self, key: str) -> int | None:
        if re.fullmatch("#[1-9][0-9]{0,4}", key):
            return int(key[1:]) - 1 if int(key[1:]) <= len(self.names) else None
        return next((place for place, name in enumerate(self.names) if name and squash(name) == squash(key)), None)

    def unknown(self, stated: Instructions) -> list[str]:
        """The headings that were mapped, and that it does not have."""
        return [key for key, name in stated.columns.items() if name and self.place_of(key) is None]

    def lacking(self, columns: Sequence[Column], stated: Instructions) -> list[Column]:
        found = {*(column.name for column in self.targets.values()), *stated.values}
        return [column for column in columns if column.required and column.name not in found]


def signature(names: Sequence[str]) -> list[str]:
    """What two headers must share for one's saved instructions to serve the other. A unit's sign counts."""
    return [f"{place}{squash(name)}{'%' * ('%' in name)}" for place, name in enumerate(names) if name]


def first_rows(grid: Grid, count: int = limits.MOST_TITLE_ROWS + 1) -> Iterator[tuple[int, list[str]]]:
    # Quotes that make no sense under this delimiter only mean that the file uses another.
    with suppress(Refused):
        for number, cells in islice(grid.rows(), count):
            yield number, [as_text(cell) for cell in cells]


class Finder:
    def __init__(self, columns: Sequence[Column], stated: Instructions, country: Country) -> None:
        self.columns = columns
        self.stated = stated
        self.signs = {"$", "pesos", *map(str.casefold, country.signs)}
        self.named = {column.name: column for column in columns}
        # A column's own spellings win over another's label.
        spelled = [(name, each) for each in columns for name in each.labels]
        spelled += [(name, each) for each in columns for name in each.spellings]
        self.exact, self.loose = ({key(name): each for name, each in spelled if key(name)} for key in (squash, gist))

    def find(self, grid: Grid) -> Header:
        """The first row with every required column; else the likeliest, for the user to map."""
        rows = list(first_rows(grid, max(limits.MOST_TITLE_ROWS + 1, self.stated.header_row or 0)))
        if self.stated.header_row == 0:
            return self._matched(Header(grid, 0, [""] * max((len(names) for _, names in rows), default=0)))
        best = Header(grid)
        titles = list[str]()
        for number, names in rows:
            if self.stated.header_row in (None, number):
                header = self._matched(Header(grid, number, names, titles.copy()))
                if self.rank(header) > self.rank(best):
                    best = header
                if self.is_whole(header) and any(column.required for column in self.columns):
                    return header
            titles.append(" ".join(filter(None, names)))
        return best

    def is_whole(self, header: Header) -> bool:
        is_named = not header.unknown(self.stated)
        return bool(header.targets) and is_named and not header.lacking(self.columns, self.stated)

    def rank(self, header: Header) -> tuple[bool, int, int, int]:
        words = sum(bool(re.search(r"[^\W\d]", name)) for name in header.names) if header.row else len(header.names)
        return self.is_whole(header), len(header.targets), words, sum(map(bool, header.names))

    def _matched(self, header: Header) -> Header:
        chosen = {
            place: self.named.get(name)
            for key, name in self.stated.columns.items()
            if (place := header.place_of(key)) is not None
        }
        taken = {*self.stated.columns.values(), *self.stated.values}
        for place, name in enumerate(header.names):
            column = chosen[place] if place in chosen else self._column(name) if name else None
            if column and (place in chosen or column.name not in taken):
                header.targets[place] = column
        self._keep_the_best(header, {*chosen})
        self._join_parts(header, {*chosen})
        return header

    def _keep_the_best(self, header: Header, chosen: set[int]) -> None:
        for column in (each for each in self.columns if each.takes_the_best):
            order = [gist(name) for name in column.spellings]
            ranks = {
                place: order.index(key) if (key := gist(header.names[place])) in order else len(order)
                for place, target in header.targets.items()
                if target is column and place not in chosen
            }
            for place in (place for place, rank in ranks.items() if rank > min(ranks.values())):
                del header.targets[place]

    def _column(self, heading: str) -> Column | None:
        if found := self.exact.get(squash(heading)) or self.loose.get(gist(heading)):
            return found
        if len(heading) < 100 and (parts := _ANNOTATED.fullmatch(heading)):
            note = parts[2] or parts[3]
            found = self.exact.get(squash(parts[1])) or self.loose.get(gist(parts[1]))
            if found and isinstance(found.type, Number) and (unit_named(note) or self._is_a_currency(note)):
                return found
            if found and isinstance(found.type, Temporal) and squash(note) in ("ddmmaaaa", "ddmmyyyy", "aaaammdd"):
                return found
            # `Energía (MWh)` is `Energía (kWh)` in another unit.
            if unit := unit_named(note):
                return self.loose.get(gist(f"{parts[1]} {unit.base}")) if unit.base else None
        return None

    def _is_a_currency(self, note: str) -> bool:
        """Any will do here. The importer refuses one that is not the utility's, and says why."""
        return note.casefold() in self.signs or bool(IN_WORDS.fullmatch(note))

    def _join_parts(self, header: Header, chosen: set[int]) -> None:
        """Año, Mes and Día are one date, and Fecha and Hora one time stamp, where there is no doubt of which."""
        places = {part: place for place, name in enumerate(header.names) if (part := part_of(name)) is not None}
        free = {part: place for part, place in places.items() if place not in header.targets and place not in chosen}
        stamp = header.targets.get(places.get(DATE, -1))
        if stamp and isinstance(stamp.type, Temporal) and stamp.type.has_time and CLOCK in free:
            header.targets[free[CLOCK]] = stamp
        if YEAR not in free or MONTH not in places or places[MONTH] in chosen:
            return
        owners = [header.targets[place] for part in (MONTH, DAY) if (place := places.get(part, -1)) in header.targets]
        wanted = owners or [
            each for each in header.lacking(self.columns, self.stated) if isinstance(each.type, Temporal)
        ]
        if (
            len(wanted) == 1
            and isinstance(kind := wanted[0].type, Temporal)
            and (DAY in places) != isinstance(kind, Month)
        ):
            header.targets |= {places[part]: wanted[0] for part in (YEAR, MONTH, DAY) if part in places}
