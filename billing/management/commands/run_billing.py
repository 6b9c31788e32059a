from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from billing.models import Run
from billing.runs.command import RunCommand
from billing.runs.comparison import compare
from core.jobs.commands import add_period, add_utility
from core.values.wording import say


class Command(RunCommand):
    summary = gettext_lazy("Issue an invoice for each contract that is due in a period and not yet billed.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        add_period(parser, required=True)
        self.add_issuing_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        run, tally = self.run(Run.Kind.BILL, options)
        if run.is_preview and tally.documents:
            money = run.utility.style.money
            self.report(" " * 50 + _("This run").rjust(22) + _("Last period").rjust(22))
            for row in compare(run, tally):
                previous = "—" if row.previous is None else money(row.previous)
                self.report(f"{say(row.label):50}{money(row.amount):>22}{previous:>22}")
        self.conclude(run, tally)
