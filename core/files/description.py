"""How a file was read, as JSON for a preview and for the import's record."""

from itertools import islice
from typing import Any

from core.files.columns import Number
from core.files.conventions import Basis
from core.files.dates import MONTH_FIRST
from core.files.grids import as_text
from core.files.tables import Table
from core.values.messages import Message, listing

SAMPLE_ROWS = 5
MOST_HEADINGS = 100
DELIMITERS = {",": Message("comma"), ";": Message("semicolon"), "\t": Message("tab")}
BASES = {
    Basis.STATED: Message("as stated"),
    Basis.FILE: Message("as the file shows"),
    Basis.COUNTRY: Message("as is usual in the country"),
}


def facts_of(table: Table, layout: Message | None = None) -> list[list[Any]]:
    """Pairs of a label and a value."""
    grid = table.grid
    found = table.conventions
    mark = Message("Point") if found.mark == "." else Message("Comma")
    order = Message("Month first") if found.dates == MONTH_FIRST else Message("Day first")
    mapped = [
        f"{each.heading} → {each.column.name}{f' ({each.unit})' if each.factor != 1 else ''}"
        if each.places
        else f"{each.column.name} = {each.constant}"
        for each in table.fields
        if table.stated.has_mapping or each.factor != 1 or len(each.places) > 1
    ]
    facts: list[tuple[Message, Any]] = [
        (Message("Format"), ", ".join(filter(None, (grid.format, grid.encoding)))),
        (Message("Layout"), layout),
        (Message("Delimiter"), DELIMITERS.get(grid.delimiter, grid.delimiter)),
        (Message("Sheet"), grid.sheet),
        (Message("Header row"), str(table.header.row or "")),
        (Message("Rows"), str(table.count or "")),
        (Message("Decimal mark"), found.mark_basis and listing([mark, BASES[found.mark_basis]])),
        (Message("Order of the dates"), found.dates_basis and listing([order, BASES[found.dates_basis]])),
        (Message("Saved mapping"), table.remembered),
        (Message("Mapping"), "; ".join(mapped)),
    ]
    return [[label.to_json(), each.to_json() if isinstance(each, Message) else each] for label, each in facts if each]


def mapping_of(table: Table) -> dict[str, Any]:
    """What a form needs to let the user map the file's columns."""
    header = table.header
    part = list(islice(next(table.parts(SAMPLE_ROWS), ()), table.count or SAMPLE_ROWS))
    block = None if table.faults else table.parse(part, [])
    headings = [
        {
            "key": header.key(place),
            "name": name,
            "target": header.targets[place].name if place in header.targets else "",
            "unit": next((each.unit for each in table.fields if place in each.places), ""),
            "cells": cells,
        }
        for place, name in enumerate(header.names[:MOST_HEADINGS])
        if (cells := [as_text(own[place])[:40] for _, own in part[:3] if own[place] != ""]) or name
    ]
    return {
        "stated": table.stated.to_json(),
        "remembered": table.remembered,
        "sheets": list(table.sheets),
        "is_text": bool(table.grid.delimiter),
        "header": header.names if header.row else [],
        "headings": headings,
        "columns": [
            {
                "name": each.name,
                "label": each.label.to_json(),
                "required": each.required,
                "is_number": isinstance(each.type, Number),
            }
            for each in table.columns
        ],
        "labels": [each.column.label.to_json() for each in table.fields],
        "rows": [
            [number, *(_shown(value) for value in values)]
            for number, *values in (zip(block.numbers, *block.values.values(), strict=True) if block else ())
        ],
    }


def _shown(value: Any) -> Any:
    if isinstance(value, bool):
        return (Message("Yes") if value else Message("No")).to_json()
    if type(value) is tuple:
        return " / ".join(map(as_text, value))
    return "" if value is None else as_text(value)[:100]
