"""The one reader behind every import: from a file's bytes to a `Table`."""

from collections.abc import Sequence
from dataclasses import replace

from core.files import headers, limits, sources
from core.files.columns import Column
from core.files.conventions import MARKS_BY_DELIMITER, Evidence
from core.files.faults import Fault
from core.files.fields import fields_of
from core.files.footers import count_footers
from core.files.grids import Content, Grid, NumberedRow, as_text
from core.files.headers import Finder, Header
from core.files.instructions import Country, Instructions, Remembered
from core.files.tables import Table
from core.values.messages import Message
from core.values.text import squash


def open_table(
    content: Content,
    *layouts: Sequence[Column],
    stated: Instructions | None = None,
    country: Country | None = None,
    remembered: Sequence[Remembered] = (),
) -> Table:
    """With the first of the layouts that the file has.

    Raises `Refused` if it holds no table at all. Whatever the user can settle is among the table's `faults`.
    """
    stated = stated or Instructions()
    country = country or Country()
    faults = list[Fault]()
    grids = sources.grids(content, stated.encoding)
    sheets = [grid.sheet for grid in grids if grid.sheet]
    saved = None if stated.has_mapping else _recall(grids, remembered)
    said = stated
    if saved:
        stated = stated.over(
            saved.instructions if saved.instructions.sheet in sheets else replace(saved.instructions, sheet="")
        )
    if stated.sheet and sheets:
        named = [grid for grid in grids if grid.sheet == stated.sheet]
        if named := named or [grid for grid in grids if squash(grid.sheet) == squash(stated.sheet)]:
            grids = named
        else:
            cause = Message(
                "it has no sheet «%(sheet)s». Its sheets: %(names)s.", sheet=stated.sheet, names=", ".join(sheets)
            )
            faults.append(Fault(cause, asks="sheet"))
    columns, header = _choose(grids, layouts, stated, country, faults)
    if not said.mark and MARKS_BY_DELIMITER.get(header.grid.delimiter, stated.mark) != stated.mark:
        # The mark is only remembered, and this file's delimiter speaks against it.
        stated = replace(stated, mark="")
    if not header.names:
        # Any refusal that the search for a header passed over says more than that there is none.
        for _ in zip(range(limits.MOST_TITLE_ROWS), header.grid.rows(), strict=False):
            pass
    table = Table(header, columns, fields_of(header, columns, stated, faults), stated, sheets=sheets, faults=faults)
    table.remembered = saved.name if saved else ""
    table.notes = list(header.grid.notes)
    if not faults:
        _survey(table, Evidence(header, country))
    return table


def _recall(grids: Sequence[Grid], remembered: Sequence[Remembered]) -> Remembered | None:
    seen = [headers.signature(names) for grid in (grids if remembered else ()) for _, names in headers.first_rows(grid)]
    return next((each for each in remembered if each.header and headers.signature(each.header) in seen), None)


def _choose(
    grids: Sequence[Grid],
    layouts: Sequence[Sequence[Column]],
    stated: Instructions,
    country: Country,
    faults: list[Fault],
) -> tuple[Sequence[Column], Header]:
    likeliest = []
    for columns in layouts:
        finder = Finder(columns, stated, country)
        found = sorted(map(finder.find, grids), key=finder.rank, reverse=True)
        likeliest.append(found[0])
        if whole := [each for each in found if finder.is_whole(each)]:
            rivals = [each.grid.sheet for each in whole if len(each.targets) >= min(2, len(whole[0].targets))]
            if whole[0].grid.sheet and len(rivals) > 1 and not faults:
                cause = Message(
                    "several sheets have these columns: %(names)s. Choose one in the preview, or with --sheet.",
                    names=", ".join(rivals),
                )
                faults.append(Fault(cause, asks="sheet"))
            return columns, whole[0]
    return layouts[0], likeliest[0]


def _survey(table: Table, evidence: Evidence) -> None:
    """One pass over all the rows, which checks the limits and finds the footer and the conventions."""

    def see(part: Sequence[NumberedRow]) -> None:
        numbers = [number for number, _ in part]
        rows = [cells for _, cells in part]
        table.count += len(part)
        for field in (each for each in table.fields if each.places and evidence.needs(each)):
            evidence.see(field, numbers, field.cells(rows))

    tail: list[NumberedRow] = []
    for part in table.parts():
        tail += part
        see(tail[: -limits.MOST_FOOTER_ROWS - 1])
        del tail[: -limits.MOST_FOOTER_ROWS - 1]
    data = len(tail) - count_footers(tail, table.fields)
    see(tail[:data])
    if table.count > limits.MOST_ROWS:
        raise limits.too_many_rows(limits.MOST_ROWS)
    table.footers, table.conventions = tail[data:], evidence.decide(table.stated)
    table.faults += evidence.faults
    table.notes += evidence.notes.values()
    for number, cells in table.footers[:5]:
        text = " ".join(as_text(cell) for cell in cells if cell != "")[:60]
        table.notes.append(Message("Row %(row)s was taken for a footer: «%(text)s».", row=number, text=text))
    if table.is_cut_short:
        table.faults.append(
            Fault(Message("the file ends in the middle of this row. It may have been cut off."), tail[-1][0])
        )
