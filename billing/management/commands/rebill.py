from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy

from billing.models import Run
from billing.runs.command import RunCommand
from core.jobs.commands import add_period, add_utility


class Command(RunCommand):
    summary = gettext_lazy("Rate issued bills again on today's data, and issue a note for each difference.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        add_period(parser)
        self.add_issuing_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        self.conclude(*self.run(Run.Kind.REBILL, options))
