"""Loading a file that may be a ZIP of others, and saying what became of each."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction

from core.files import archives
from core.files.description import facts_of, mapping_of
from core.files.faults import faults_of
from core.files.grids import Cell, Content
from core.files.sheets import MOST_SHEET_ROWS, Sheet, workbook
from core.files.tables import Table
from core.imports.importer import Importer
from core.imports.rejection import Faulty
from core.models import Batch
from core.values.messages import Message, Refused
from core.values.wording import say

MOST_CELLS_REPEATED = 30


@dataclass
class Result:
    name: str
    # It has no id unless it was stored.
    batch: Batch | None = None
    repeated: bool = False
    refusal: Faulty | None = None
    # See `core.files.description`.
    facts: list[list[Any]] = field(default_factory=list)
    mapping: dict[str, Any] | None = None
    # The rows that have a fault, by number.
    faulty_rows: dict[int, Sequence[Cell]] = field(default_factory=dict)


def load_bundle(importer: Importer, name: str, content: Content) -> list[Result]:
    """The tables of a ZIP file go in all together or not at all, each as an import of its own."""
    try:
        if not archives.is_bundle(content):
            return [_load(importer, name, content)]
        with archives.unpacked(content) as (tables, others), transaction.atomic():
            # Even in a dry run, each must see those before it.
            inner = replace(importer, dry_run=False, keeps_files=not importer.dry_run)
            results = [_load(inner, f"{name}/{member}", path) for member, path in tables]
            transaction.set_rollback(is_undone := importer.dry_run or any(each.refusal for each in results))
    except Refused as refusal:
        return [Result(name, refusal=Faulty(name, faults_of(refusal)))]
    for each in results:
        if each.batch and is_undone and not each.repeated:
            each.batch.pk = None
    if others and results[0].batch:
        note = Message("These files were not read: %(files)s.", files=", ".join(others)[:500])
        results[0].batch.warnings.append(note.to_json())
    return results


def _load(importer: Importer, name: str, content: Content) -> Result:
    try:
        outcome = importer.load_file(name, content)
    except Faulty as refusal:
        result = Result(refusal.file_name, refusal=refusal, facts=facts_of(refusal.table) if refusal.table else [])
        _describe(result, refusal.table)
    else:
        result = Result(name, outcome.batch, outcome.repeated, facts=outcome.batch.how)
        _describe(result, outcome.table)
        if importer.dry_run and not outcome.repeated:
            outcome.batch.pk = None
    return result


def _describe(result: Result, table: Table | None) -> None:
    if table is None:
        return
    wanted = {fault.row for fault in result.refusal.faults if fault.row} if result.refusal else set()
    # A row that cannot be read is among the faults already.
    with suppress(Refused):
        result.mapping = mapping_of(table)
        last = max(wanted, default=0)
        for number, cells in table.body() if wanted else ():
            if number in wanted:
                result.faulty_rows[number] = cells[:MOST_CELLS_REPEATED]
            if number >= last:
                break


def errors_workbook(results: Sequence[Result]) -> bytes:
    """Every fault, beside the row that has it."""
    refused = [(each, each.refusal) for each in results if each.refusal]
    names = next((refusal.table.header.names for _, refusal in refused if refusal.table), [])[:MOST_CELLS_REPEATED]
    header = [*map(say, (Message("File"), Message("Row"), Message("Column"), Message("Error"))), *names]
    rows = [
        (each.name, fault.row, refusal.heading(fault), say(fault.cause), *each.faulty_rows.get(fault.row or 0, ()))
        for each, refusal in refused
        for fault in refusal.faults
    ]
    return workbook([Sheet(say(Message("Errors")), header, rows[:MOST_SHEET_ROWS])])
