from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from billing.ledger import closing
from core.jobs.commands import PliegoCommand, add_period, add_utility, find_utility


class Command(PliegoCommand):
    summary = gettext_lazy("Close the books of a month and of all before it, for good.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        add_period(parser, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        closing.close(utility, options["period"], today=utility.today(), author=None)
        self.report(_("Saved."))
