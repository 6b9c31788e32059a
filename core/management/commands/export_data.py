import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.exports import EXPORTS, Selection
from core.files.sheets import CONTENT_TYPES, write_sheet
from core.jobs.commands import PliegoCommand, add_period, add_utility, day, find_utility


class Command(PliegoCommand):
    summary = gettext_lazy("Write a table, by default as CSV on standard output.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted(EXPORTS))
        add_utility(parser)
        add_period(parser)
        parser.add_argument("--date", type=day, metavar="D", help=_("the table as it stood on that day"))
        parser.add_argument("--format", choices=CONTENT_TYPES, help=_("by default, the ending of --out, or csv"))
        parser.add_argument(
            "--excel", action="store_true", help=_("write CSV as Excel reads it in the utility's country")
        )
        parser.add_argument("--out", type=Path, metavar="FILE", help=_("the file to write"))

    def handle(self, *args: Any, **options: Any) -> None:
        selection = Selection(utility=find_utility(options["utility"]), period=options["period"], day=options["date"])
        sheet = EXPORTS[options["kind"]].sheet(selection)
        path = options["out"]
        ending = path.suffix.lower().lstrip(".") if path else ""
        file_format = options["format"] or (ending if ending in CONTENT_TYPES else "csv")
        mark = selection.utility.style.decimal if options["excel"] else ""
        if path is None:
            write_sheet(sheet, sys.stdout.buffer, file_format=file_format, excel_mark=mark)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as out:
            write_sheet(sheet, out, file_format=file_format, excel_mark=mark)
