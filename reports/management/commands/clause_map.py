from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy

from core.jobs.commands import PliegoCommand
from core.regimes import REGIMES
from reports import clauses


class Command(PliegoCommand):
    summary = gettext_lazy("Print a regime's clause map as Markdown.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("regime", choices=sorted(REGIMES))

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("\n".join(clauses.markdown(options["regime"])))
