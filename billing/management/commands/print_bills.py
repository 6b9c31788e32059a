from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from billing.runs import print_files
from billing.runs.command import RunCommand
from core.jobs.commands import add_period, add_utility, find_utility, write_file


class Command(RunCommand):
    summary = gettext_lazy("Print a period's invoices as PDF files, by route. Repeated after a stop, it goes on.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        add_period(parser, required=True)
        parser.add_argument("--route", default="", metavar="R", help=_("only this reading cycle"))
        parser.add_argument("--paper-only", action="store_true", help=_("only for customers with no email address"))
        parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help=_("where to write the files"))

    def handle(self, *args: Any, **options: Any) -> None:
        chosen = {name: options[name] for name in ("period", "route", "paper_only")}
        run = print_files.plan(utility=find_utility(options["utility"]), **chosen)
        self.follow(run)
        for name, content in print_files.printed(run):
            write_file(options["out"] / name, content)
        self.report(_("Files written: %(count)s.") % {"count": run.chunks.count()})
