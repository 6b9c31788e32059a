from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.jobs.commands import PliegoCommand, add_utility, find_utility, write_file
from core.storage import file_store
from reports import filing
from reports.board import FilingStatus, filing_status_of
from reports.framework import REPORTS


class Command(PliegoCommand):
    summary = gettext_lazy("Write a report for the regulator. One that lacks something is written, marked incomplete.")

    def add_arguments(self, parser: CommandParser) -> None:
        self.parser = parser
        parser.add_argument("name", choices=sorted(REPORTS))
        add_utility(parser)
        parser.add_argument("--service", metavar="S", help=_("the service that the report is about"))
        parser.add_argument("--period", metavar="P", help=_("the period that the report is about"))
        parser.add_argument(
            "--attach",
            nargs=2,
            action="append",
            default=[],
            metavar=("ITEM", "FILE"),
            help=_("attach a document first"),
        )
        parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=_("the file to write"))

    def handle(self, *args: Any, **options: Any) -> None:
        report = REPORTS[options["name"]]
        if not (subject := options[report.subject_option]):
            self.parser.error(
                _("%(report)s needs --%(option)s") % {"report": report.name, "option": report.subject_option}
            )
        utility = find_utility(options["utility"])

        def standing() -> FilingStatus:
            return filing_status_of(utility=utility, report=report, subject=subject, today=utility.today())

        for slot, name in options["attach"]:
            filing.attach(
                standing=standing(), slot=slot, name=Path(name).name, content=Path(name).read_bytes(), author=None
            )
        package = filing.make_package(standing=standing(), author=None)
        write_file(options["out"], file_store.fetch(package.sha256))
        self.report(_("Wrote %(file)s.") % {"file": options["out"]})
        if package.missing:
            self.report(_("It is marked incomplete:"), *package.missing)
