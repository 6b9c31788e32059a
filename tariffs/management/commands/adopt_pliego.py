from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.jobs.commands import PliegoCommand, add_utility, find_utility
from tariffs import versions
from tariffs.catalogue import CATALOGUES


class Command(PliegoCommand):
    summary = gettext_lazy("Copy a pliego that ships with Pliego into a utility's own values.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("template", choices=[name for each in CATALOGUES.values() for name in each.templates])
        add_utility(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        outcome = versions.adopt(utility=utility, template=options["template"], author=None)
        self.report(_("Nothing changed.") if outcome.repeated else _("Saved."))
        if expired := versions.expiry_of(utility, options["template"]):
            self.report(expired)
