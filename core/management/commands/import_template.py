from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.templates import template_of
from core.jobs.commands import PliegoCommand, add_utility, find_utility, write_file
from core.models import Batch


class Command(PliegoCommand):
    summary = gettext_lazy("Write an empty file of an import kind: CSV if its name ends so, or else XLSX.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted(IMPORT_KINDS))
        add_utility(parser, required=False)
        parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=_("the file to write"))

    def handle(self, *args: Any, **options: Any) -> None:
        kind = IMPORT_KINDS[options["kind"]]
        path = options["out"]
        utility = find_utility(options["utility"]) if options["utility"] else None
        regime = Importer(kind=kind, channel=Batch.Channel.COMMAND, utility=utility).regime
        write_file(path, template_of(kind, regime, "csv" if path.suffix.lower() == ".csv" else "xlsx"))
