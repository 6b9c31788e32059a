import argparse
import sys
import time
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.files.dates import DAY_FIRST, MONTH_FIRST
from core.files.delimited import ENCODINGS
from core.files.instructions import LAST_HEADER_ROW, MARKS, Instructions, split_pair
from core.imports import mappings
from core.imports.bundles import Result, errors_workbook, load_bundle
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS, ImportKind
from core.jobs.commands import REFUSED, PliegoCommand, add_utility, find_utility, write_file
from core.models import Batch
from core.values.messages import Message, Refused
from core.values.wording import say

SECONDS_BETWEEN_REPORTS = 5


class Command(PliegoCommand):
    summary = gettext_lazy("Load files, each whole or not at all. What they hold is in force at once.")

    def add_arguments(self, parser: CommandParser) -> None:
        self.parser = parser
        add = parser.add_argument
        add("kind", choices=sorted(IMPORT_KINDS))
        add("files", nargs="+", type=Path, metavar="FILE")
        add_utility(parser, required=False)
        add("--dry-run", action="store_true", help=_("check the files, say how they read, and store nothing"))
        add("--confirm", action="store_true", help=_("load rows that were refused as likely slips"))
        add("--errors", type=Path, metavar="FILE", help=_("write all errors to this XLSX file"))
        add("--decimal", choices=MARKS, help=_("the decimal mark, where a file leaves it in doubt"))
        add("--dates", choices=(DAY_FIRST, MONTH_FIRST), default="", help=_("the order of day and month"))
        add("--encoding", choices=ENCODINGS, default="", help=_("the encoding of a text file"))
        add("--sheet", default="", help=_("the sheet to read, where several would do"))
        add("--header-row", type=_row, metavar="N", help=_("the header's row, or 0 if there is none"))
        for flag, shape, last, text in (
            ("--column", "HEADING=COLUMN", True, _("which column a heading, or a place such as #3, is")),
            ("--unit", "COLUMN=UNIT", False, _("a column's unit, or a number to multiply it by")),
            ("--set", "COLUMN=VALUE", False, _("the value of a column that the file lacks")),
        ):
            add(flag, action="append", default=[], type=_pair(last=last), metavar=shape, help=text)
        add("--mapping", default="", metavar="NAME", help=_("read the files with a saved mapping"))
        add("--save-mapping", default="", metavar="NAME", help=_("save these options as a mapping"))
        options = {column.name: column for kind in IMPORT_KINDS.values() for column in kind.options}
        for name, column in options.items():
            add(f"--{name}", dest=f"option_{name}", metavar="X", help=say(column.help or column.label))

    def handle(self, *args: Any, **options: Any) -> None:
        kind = IMPORT_KINDS[options["kind"]]
        if (kind.needs_utility or options["save_mapping"]) and not options["utility"]:
            self.parser.error(_("%(kind)s needs --utility") % {"kind": kind.name})
        utility = find_utility(options["utility"]) if options["utility"] and not kind.restricted else None
        instructions, texts = mappings.with_saved(
            options["mapping"],
            kind=kind,
            utility=utility,
            instructions=_instructions(options),
            options=self._file_options(kind, options),
        )
        self.reported_at = time.monotonic()
        importer = Importer(
            kind=kind,
            channel=Batch.Channel.COMMAND,
            utility=utility,
            options=kind.read_options(texts),
            instructions=instructions,
            dry_run=options["dry_run"],
            on_progress=self._progress,
            is_confirmed=options["confirm"],
        )
        loaded = [self._load(importer, path) for path in options["files"]]
        results = [each for own in loaded for each in own]
        if options["dry_run"]:
            self.report(_("Dry run: nothing was stored."))
        if options["errors"]:
            write_file(options["errors"], errors_workbook(results))
        if not all(loaded) or any(each.refusal for each in results):
            sys.exit(REFUSED)
        if (name := options["save_mapping"]) and utility and not options["dry_run"]:
            header = (results[0].mapping or {}).get("header", ())
            mappings.save(
                name, kind=kind, utility=utility, header=header, instructions=instructions, options=texts, author=None
            )

    def _file_options(self, kind: ImportKind, options: dict[str, Any]) -> dict[str, str]:
        given = {
            name.removeprefix("option_"): text for name, text in options.items() if name.startswith("option_") and text
        }
        try:
            kind.read_options(given)
        except Refused as refusal:
            self.parser.error(say(refusal.messages[0]))
        return given

    def _progress(self, text: Message, done: int, total: int) -> None:
        if time.monotonic() - self.reported_at > SECONDS_BETWEEN_REPORTS:
            self.reported_at = time.monotonic()
            self.report(text)

    def _load(self, importer: Importer, path: Path) -> list[Result]:
        """With no result if the file cannot be opened."""
        try:
            # A pipe can be read only once.
            results = load_bundle(importer, path.name, path if path.is_file() else path.read_bytes())
        except OSError as error:
            self.report(f"{error.filename or path}: {error.strerror}")
            return []
        if refusals := [each.refusal for each in results if each.refusal]:
            self.report(*(cause for each in refusals for cause in each.messages))
            self.report(_("%(file)s was not loaded.") % {"file": path.name})
        for each in () if refusals else results:
            self._describe(each, in_full=importer.dry_run)
        return results

    def _describe(self, result: Result, *, in_full: bool) -> None:
        batch = result.batch
        name = result.name
        assert batch is not None
        if result.repeated:
            self.report(_("%(file)s: already loaded as import #%(number)s.") % {"file": name, "number": batch.pk})
            self.report(*(f"  {say(note)}" for note in IMPORT_KINDS[batch.kind].since_loaded(batch)))
            return
        counts = {"file": name, "added": batch.added, "changed": batch.changed, "unchanged": batch.unchanged}
        number = f" (#{batch.pk})" if batch.pk else ""
        self.report(_("%(file)s: %(added)s new, %(changed)s changed, %(unchanged)s unchanged.") % counts + number)
        self.report(*(f"  {say(label)}: {say(value)}" for label, value in (result.facts if in_full else ())))
        self.report(*(f"  {say(warning)}" for warning in batch.warnings))


def _instructions(options: dict[str, Any]) -> Instructions:
    return Instructions(
        mark=MARKS.get(options["decimal"], ""),
        **{name: options[name] for name in ("dates", "encoding", "sheet", "header_row")},
        columns=dict(options["column"]),
        units=dict(options["unit"]),
        values=dict(options["set"]),
    )


def _row(text: str) -> int:
    if not (text.isdecimal() and int(text) <= LAST_HEADER_ROW):
        raise argparse.ArgumentTypeError(_("Write a whole number from 0 to %(most)s.") % {"most": LAST_HEADER_ROW})
    return int(text)


def _pair(*, last: bool) -> Any:
    def read(text: str) -> tuple[str, str]:
        try:
            return split_pair(text, last=last)
        except Refused as refusal:
            raise argparse.ArgumentTypeError(say(refusal.messages[0])) from None

    return read
