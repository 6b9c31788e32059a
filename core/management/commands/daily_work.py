from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.jobs import daily
from core.jobs.commands import PliegoCommand, add_utility, day, find_utility
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.wording import say


class Command(PliegoCommand):
    summary = gettext_lazy("Do what beat would: reminders, notices, deposits, reviews and email. Safe to repeat.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser, required=False)
        parser.add_argument("--date", type=day, metavar="D", help=_("by default, today where the utility is"))

    def handle(self, *args: Any, **options: Any) -> None:
        failures: list[Message] = []
        for utility in [find_utility(options["utility"])] if options["utility"] else Utility.objects.all():
            if (today := options["date"] or utility.today()) > utility.today():
                raise Refused(Message("This date cannot be in the future."))
            try:
                for done in daily.work(utility, today):
                    self.report(f"{utility.code}: {say(done)}")
            except Refused as refusal:
                failures += refusal.messages
        if failures:
            raise Refused(*failures)
