import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.files.dates import DAY_FIRST, MONTH_FIRST
from core.files.instructions import MARKS, Instructions, split_pair
from core.files.sheets import Sheet, write_sheet
from core.jobs.commands import SOME_HELD, PliegoCommand, add_utility, find_utility, write_file
from core.values.periods import month_name
from core.values.wording import say
from reports.audits import procedure, results
from reports.models import Audit

COLUMNS = ("contract", "period", "concept", "billed", "allowed", "excess")


class Command(PliegoCommand):
    summary = gettext_lazy("Rate bills that were made elsewhere, issue nothing, and print each difference as CSV.")

    def add_arguments(self, parser: CommandParser) -> None:
        self.parser = parser
        add = parser.add_argument
        add("file", type=Path, metavar="FILE")
        add_utility(parser)
        text = _("a file of an import kind that counts for this audit alone")
        add("--with", dest="others", nargs=2, action="append", default=[], metavar=("KIND", "FILE"), help=text)
        add(
            "--report",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help=_("also write a .xlsx or .pdf report"),
        )
        add("--decimal", choices=MARKS, help=_("the decimal mark, where a file leaves it in doubt"))
        add("--dates", choices=(DAY_FIRST, MONTH_FIRST), default="", help=_("the order of day and month"))
        add("--sheet", default="", help=_("the sheet to read, where several would do"))
        text = _("which column a heading, or a place such as #3, is")
        add("--column", action="append", default=[], metavar="HEADING=COLUMN", help=text)
        text = _("which concept one of the other system's names is")
        add("--concept", action="append", default=[], metavar="NAME=CONCEPT", help=text)

    def handle(self, *args: Any, **options: Any) -> None:
        if any(path.suffix not in (".xlsx", ".pdf") for path in options["report"]):
            self.parser.error(_("also write a .xlsx or .pdf report"))
        paths = [(procedure.BILLS, options["file"]), *((kind, Path(name)) for kind, name in options["others"])]
        stated = Instructions(
            mark=MARKS.get(options["decimal"], ""),
            dates=options["dates"],
            sheet=options["sheet"],
            columns=dict(split_pair(each, last=True) for each in options["column"]),
        )
        files = [(kind, path.name, path if path.is_file() else path.read_bytes()) for kind, path in paths]
        names = dict(split_pair(each, last=True) for each in options["concept"])
        audit = procedure.request(find_utility(options["utility"]), files, stated=stated, names=names)
        procedure.carry_out(audit.pk)
        audit.refresh_from_db()
        if audit.status != Audit.Status.DONE:
            self.fail(*audit.notes)
        rows = (
            (each.contract, month_name(each.period), each.concept, each.billed, each.allowed, each.excess)
            for each in results.differences(audit).defer("workings").iterator(2000)
        )
        write_sheet(Sheet("", COLUMNS, rows), sys.stdout.buffer, file_format="csv")
        for path in options["report"]:
            paper = results.paper(audit, is_printed=path.suffix == ".pdf")
            write_file(path, paper.pdf() if path.suffix == ".pdf" else paper.xlsx())
        self._conclude(audit)

    def _conclude(self, audit: Audit) -> None:
        totals = results.totals(audit)
        money = audit.utility.style.money
        self.report(*audit.notes)
        if unknown := results.unknown_names(audit):
            self.report(
                _("These names match no charge: %(names)s. If one stands for a charge, say so with --concept.")
                % {"names": "; ".join(unknown)}
            )
        for cause, count, *_sums in results.summaries(audit)[1].rows:
            self.report(f"{count} × {say(cause)}")
        for each in results.unrated(audit)[: procedure.MOST_MESSAGES]:
            self.report(f"{each.contract} {month_name(each.period)}: {say(each.cause or '')}")
        figures = totals | {"bills": audit.bills, "above": money(totals["above"]), "below": money(totals["below"])}
        self.report(
            _(
                "Bills: %(bills)s. With a difference: %(wrong)s. Not rated: %(unrated)s. "
                "Above the legal maximum: %(above)s. Below it: %(below)s."
            )
            % figures
        )
        if totals["unrated"]:
            sys.exit(SOME_HELD)
