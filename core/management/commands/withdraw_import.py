from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from core.imports.withdrawal import withdraw
from core.jobs.commands import PliegoCommand
from core.models import Batch
from core.values.messages import Message, Refused


class Command(PliegoCommand):
    summary = gettext_lazy("Withdraw an import that no bill has used.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", type=int, help=_("the import's number"))
        parser.add_argument("--reason", default="", help=_("why, for the record"))

    def handle(self, *args: Any, **options: Any) -> None:
        if (batch := Batch.objects.filter(pk=options["number"]).first()) is None:
            raise Refused(Message("There is no import #%(number)s.", number=options["number"]))
        withdraw(batch, reason=options["reason"].encode(errors="replace").decode(), channel=Batch.Channel.COMMAND)
        self.report(_("%(batch)s was withdrawn.") % {"batch": batch})
