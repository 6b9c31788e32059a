"""A file's table, once its header and conventions are known: its rows, as typed values."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import Any

from core.files import limits
from core.files.columns import Column, Number, Text, parse_exactly
from core.files.conventions import Conventions
from core.files.faults import Fault, faults_of
from core.files.fields import Field
from core.files.footers import is_total
from core.files.grids import Cell, Grid, NumberedRow
from core.files.headers import Header
from core.files.instructions import Instructions
from core.values.messages import Message, Refused
from core.values.money import WIDE

ROWS_AT_A_TIME = 5000


class Row(dict[str, Any]):
    """The values of the columns that the file has, None where blank, and the row's number in the file."""

    __slots__ = ("number", "stored")
    number: int
    # For a kind that merges rows with what it has: the record that this one changes, or an empty one.
    stored: Mapping[str, Any]


def row_at(number: int, values: Any) -> Row:
    row = Row(values)
    row.number = number
    return row


@dataclass
class Block:
    """Good rows, column by column."""

    numbers: Sequence[int]
    values: dict[str, Sequence[Any]]


@dataclass
class Table:
    header: Header
    # All that the file might have, and those that it has.
    columns: Sequence[Column]
    fields: Sequence[Field]
    stated: Instructions = field(default_factory=Instructions)
    conventions: Conventions = field(default_factory=Conventions)
    # The name of the saved mapping that was applied.
    remembered: str = ""
    sheets: Sequence[str] = ()
    # What keeps it from being read at all, and what the user should know of how it was.
    faults: list[Fault] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    count: int = 0
    footers: Sequence[NumberedRow] = ()
    # Told how many rows have been read.
    on_progress: Callable[[int], None] | None = None
    _last_width: int = 0

    @property
    def grid(self) -> Grid:
        return self.header.grid

    @property
    def titles(self) -> list[str]:
        return self.header.titles

    @property
    def ignored(self) -> list[str]:
        """The headings that were not read, though nobody said to pass them over."""
        known = {*self.header.targets, *map(self.header.place_of, self.stated.columns)}
        return [name for place, name in enumerate(self.header.names) if name and place not in known]

    def field_of(self, column: str) -> Field | None:
        return next((each for each in self.fields if each.column.name == column), None)

    def has(self, column: str) -> bool:
        return self.field_of(column) is not None

    def states(self, row: Row, column: str) -> bool:
        """Whether the row came with that column, even blank."""
        return self.has(column)

    def heading(self, column: str) -> str:
        """The column's name as this file writes it."""
        return found.heading if (found := self.field_of(column)) else column

    def body(self) -> Iterator[NumberedRow]:
        """The rows between the header and any footer, but for blank ones and a header that is repeated."""
        names = self.header.names
        first = self.header.row
        end = self.footers[0][0] if self.footers else 0
        for number, cells in self.grid.rows():
            if number == end:
                return
            if number > first and cells.count("") != len(cells) and cells != names:
                yield number, cells

    def parts(self, size: int = ROWS_AT_A_TIME) -> Iterator[list[NumberedRow]]:
        """The body, some rows at a time, each at least as wide as the header."""
        body = self.body()
        width = len(self.header.names)
        while part := list(islice(body, size if width < 100 else min(size, 100))):
            self._last_width = len(part[-1][1])
            yield [(each[0], [*each[1], *[""] * width][:width]) if len(each[1]) < width else each for each in part]

    @property
    def is_cut_short(self) -> bool:
        """Once all its parts have been seen."""
        return self.grid.ends_mid_line and not self.footers and 0 < self._last_width < self._named_width

    @property
    def _named_width(self) -> int:
        names = self.header.names
        last = max((place for place, name in enumerate(names) if name), default=len(names) - 1)
        return max([last, *self.header.targets]) + 1

    def rows(self, faults: list[Fault]) -> Iterator[Row]:
        """Each good row. What is wrong with the others is added to `faults`."""
        for block in self.blocks(faults):
            names = list(block.values)
            for number, values in zip(block.numbers, zip(*block.values.values(), strict=True), strict=True):
                yield row_at(number, zip(names, values, strict=True))

    def blocks(self, faults: list[Fault]) -> Iterator[Block]:
        faults += self.faults
        totals = self._totals()
        sums = dict[str, Decimal]()
        done = 0
        usual_width = 0
        for part in () if self.faults else self.parts():
            usual_width = usual_width or len(part[0][1])
            before = len(faults)
            block = self.parse(part, faults, usual_width)
            for name in totals:
                for value in filter(None, block.values[name]):
                    sums[name] = WIDE.add(sums.get(name, Decimal(0)), value)
            if len(faults) > before:
                totals = {}
            if len(faults) > limits.MOST_FAULTS:
                raise Refused(Message("it was read no further than row %(row)s: too many errors.", row=part[-1][0]))
            yield block
            done += len(part)
            if self.on_progress:
                self.on_progress(done)
        for name, (row, total) in totals.items():
            if total != sums.get(name, 0):
                self.notes.append(
                    Message(
                        "Row %(row)s totals «%(column)s» as %(total)s, but the rows add up to %(sum)s.",
                        row=row,
                        column=self.heading(name),
                        total=total,
                        sum=sums.get(name, 0),
                    )
                )

    def parse(self, part: Sequence[NumberedRow], faults: list[Fault], usual_width: int = limits.MOST_COLUMNS) -> Block:
        found = [*self._overflowing(part, usual_width), *self._split_at_thousands(part)]
        if overflowing := {fault.row for fault in found}:
            part = [each for each in part if each[0] not in overflowing]
        numbers = [number for number, _ in part]
        rows = [cells for _, cells in part]
        values = {each.column.name: self._values(each, numbers, each.cells(rows), found) for each in self.fields}
        faults += found
        if wrong := {fault.row for fault in found} - overflowing:
            good = [place for place, number in enumerate(numbers) if number not in wrong]
            return Block([numbers[n] for n in good], {name: [own[n] for n in good] for name, own in values.items()})
        return Block(numbers, values)

    def _values(self, own: Field, numbers: Sequence[int], cells: Sequence[Cell], faults: list[Fault]) -> Sequence[Any]:
        read = self.conventions.reader(own)
        try:
            if not self.grid.delimiter:
                return list(map(read, cells))
            # Text that is alike reads alike, and most columns repeat themselves.
            known = {cell: read(cell) for cell in set(cells)}
            return list(map(known.__getitem__, cells))
        except Refused:
            values: list[Any] = [None] * len(cells)
        for place, cell in enumerate(cells):
            try:
                values[place] = read(cell)
            except Refused as refusal:
                faults += faults_of(refusal, numbers[place], own.column.name)
        return values

    def _overflowing(self, part: Sequence[NumberedRow], usual_width: int) -> list[Fault]:
        """Text just past the last heading is most often half of a number split at its decimal comma."""
        if not self.grid.delimiter:
            return []
        named = self._named_width
        cause = Message(
            "it has more cells than the header. Put quotes around any value that holds «%(delimiter)s».",
            delimiter=self.grid.delimiter,
        )
        return [
            Fault(cause, number)
            for number, cells in part
            if len(cells) > named and (cells[named] or len(cells) > usual_width)
        ]

    def _split_at_thousands(self, part: Sequence[NumberedRow]) -> Iterator[Fault]:
        """An unquoted `1,500.00` fills two columns, which goes unseen if the row also lacks a cell."""
        texts = {each.places for each in self.fields if isinstance(each.column.type, Text)}
        for own in self.fields if self.grid.delimiter == "," else ():
            if isinstance(own.column.type, Number) and own.places and ((after := own.places[0] + 1),) in texts:
                for number, cells in (each for each in part if "." in str(each[1][after])):
                    if re.fullmatch(
                        r"-?[1-9][0-9]{0,2},[0-9]{3}\.[0-9]{2}", text := f"{cells[after - 1]},{cells[after]}"
                    ):
                        cause = Message(
                            "«%(text)s» may be one number, split at its comma. Put quotes around it.", text=text
                        )
                        yield Fault(cause, number, own.column.name)

    def _totals(self) -> dict[str, tuple[int, Decimal]]:
        """What a row of totals says of each column of numbers."""
        found: dict[str, tuple[int, Decimal]] = {}
        for number, cells in (each for each in self.footers if is_total(each[1])):
            for each in (own for own in self.fields if isinstance(own.column.type, Number) and own.places):
                (value,) = self._values(each, [number], each.cells([cells]), [])
                found |= {each.column.name: (number, value)} if value is not None else {}
        return found


@dataclass
class SentTable(Table):
    """What a program sent. A column that a record leaves out is absent from that row, not blank."""

    records: Sequence[Mapping[str, str]] = ()

    def states(self, row: Row, column: str) -> bool:
        return column in self.records[row.number - 1]

    def rows(self, faults: list[Fault]) -> Iterator[Row]:
        for number, record in enumerate(self.records, 1):
            row = row_at(number, ())
            before = len(faults)
            for column in (each for each in self.columns if each.required or each.name in record):
                try:
                    if not (text := record.get(column.name, "").strip()) and column.required:
                        raise Refused(Message("a value is required."))
                    row[column.name] = parse_exactly(column.type, text) if text else None
                except Refused as refusal:
                    faults += faults_of(refusal, number, column.name)
            if len(faults) == before:
                yield row


def typed_table(records: Sequence[Mapping[str, str]], columns: Sequence[Column], *, is_sent: bool = False) -> Table:
    """What someone typed into a form, or a program sent, as a table, so that it meets the same checks as a file."""
    present = [
        each for each in columns if any(each.name in record for record in records) or (is_sent and each.required)
    ]
    names = [column.name for column in present]
    grid = Grid(lambda: enumerate(([str(record.get(name, "")).strip() for name in names] for record in records), 1))
    header = Header(grid, 0, names, targets=dict(enumerate(present)))
    fields = [Field(column, column.name, (place,)) for place, column in enumerate(present)]
    if is_sent:
        return SentTable(header, columns, fields, count=len(records), records=records)
    table = Table(header, columns, fields)
    table.count = sum(1 for _ in table.body())
    return table
