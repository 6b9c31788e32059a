import sys
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy, pgettext

from billing.runs.checklist import steps_of, usual_month
from core.jobs.commands import SOME_HELD, PliegoCommand, add_period, add_utility, find_utility
from core.values.wording import say


class Command(PliegoCommand):
    summary = gettext_lazy("List what a utility lacks before its first bill.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        add_period(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        steps = steps_of(utility, options["period"] or usual_month(utility, utility.today()), utility.today())
        for step in steps:
            lack = pgettext("step", "Missing") if step.is_needed else pgettext("step", "Advised")
            self.stdout.write(
                f"{pgettext('step', 'Ready') if step.is_done else lack:13}{say(step.title, utility.style)}"
            )
            if not step.is_done:
                self.stdout.write(f"{'':15}{say(step.hint, utility.style)}")
        if any(step.is_needed and not step.is_done for step in steps):
            sys.exit(SOME_HELD)
