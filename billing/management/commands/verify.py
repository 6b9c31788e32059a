from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from billing.models import Run
from billing.runs.command import RunCommand
from core.jobs.commands import add_utility


class Command(RunCommand):
    summary = gettext_lazy("Check the books and replay every issued document.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        tally = self.run(Run.Kind.VERIFY, options)[1]
        self.report(*tally.findings, _("Documents checked: %(documents)s. Faults: %(faults)s.") % vars(tally))
        if tally.faults:
            self.fail()
