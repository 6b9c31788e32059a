import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.commands import REFUSED, PliegoCommand, add_utility, find_utility
from core.files.reading import DAY_FIRST, MONTH_FIRST
from core.imports.kinds import IMPORT_KINDS, ImportKind
from core.imports.loading import Importer, Outcome
from core.messages import Refused
from core.models import Batch
from core.wording import say

MARKS = {"point": ".", "comma": ","}


class Command(PliegoCommand):
    summary = gettext_lazy("Load files, each whole or not at all. What they hold is in force at once.")

    def add_arguments(self, parser: CommandParser) -> None:
        self.parser = parser
        parser.add_argument("kind", choices=sorted(IMPORT_KINDS))
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        add_utility(parser, required=False)
        parser.add_argument("--dry-run", action="store_true", help=_("check the files and store nothing"))
        parser.add_argument("--decimal", choices=MARKS, help=_("the decimal mark, where a file leaves it in doubt"))
        parser.add_argument(
            "--dates", choices=(DAY_FIRST, MONTH_FIRST), default="", help=_("the order of day and month")
        )
        parser.add_argument("--sheet", default="", help=_("the sheet to read, where several would do"))
        options = {column.name: column for kind in IMPORT_KINDS.values() for column in kind.options}
        for name, column in options.items():
            parser.add_argument(f"--{name}", dest=f"option_{name}", metavar="X", help=say(column.help or column.label))

    def handle(self, *args: Any, **options: Any) -> None:
        kind = IMPORT_KINDS[options["kind"]]
        if kind.needs_utility and not options["utility"]:
            self.parser.error(_("%(kind)s needs --utility") % {"kind": kind.name})
        importer = Importer(
            kind=kind,
            channel=Batch.Channel.COMMAND,
            utility=find_utility(options["utility"]) if options["utility"] and not kind.restricted else None,
            options=self._file_options(kind, options),
            decimal_mark=MARKS.get(options["decimal"]),
            sheet=options["sheet"],
            dates=options["dates"],
            dry_run=options["dry_run"],
        )
        loaded = [self._load(importer, path) for path in options["files"]]
        if options["dry_run"]:
            self.report(_("Dry run: nothing was stored."))
        if not all(loaded):
            sys.exit(REFUSED)

    def _file_options(self, kind: ImportKind, options: dict[str, Any]) -> dict[str, Any]:
        given = [(column, options[f"option_{column.name}"]) for column in kind.options]
        try:
            return {column.name: column.type.parse(text, ".") for column, text in given if text}
        except Refused as refusal:
            self.parser.error(say(refusal.messages[0]))

    def _load(self, importer: Importer, path: Path) -> bool:
        try:
            self._describe(path.name, importer.load_file(path.name, path.read_bytes()))
        except OSError as error:
            self.report(f"{error.filename or path}: {error.strerror}")
        except Refused as refusal:
            self.report(*refusal.messages, _("%(file)s was not loaded.") % {"file": path.name})
        else:
            return True
        return False

    def _describe(self, name: str, outcome: Outcome) -> None:
        batch = outcome.batch
        if outcome.repeated:
            self.report(_("%(file)s: already loaded as import #%(number)s.") % {"file": name, "number": batch.pk})
            return
        counts = {"file": name, "added": batch.added, "changed": batch.changed, "unchanged": batch.unchanged}
        self.report(_("%(file)s: %(added)s new, %(changed)s changed, %(unchanged)s unchanged.") % counts)
        self.report(*(f"  {say(warning)}" for warning in batch.warnings))
