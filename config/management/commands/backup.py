from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from config import backups
from core.jobs.commands import PliegoCommand


class Command(PliegoCommand):
    summary = gettext_lazy("Write the database and the stored files into one file. The site may go on running.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--out", type=Path, required=True, metavar="FILE.zip")
        parser.add_argument(
            "--encrypt-to", action="append", default=[], metavar="KEY", help=_("a public key of age; may be repeated")
        )

    def handle(self, *args: Any, **options: Any) -> None:
        faults = backups.write(options["out"], encrypt_to=options["encrypt_to"])
        self.report(_("Wrote %(file)s. It holds personal data: keep it private.") % {"file": options["out"]})
        if settings.PLIEGO_KEY_IS_GIVEN:
            self.report(_("It does not hold PLIEGO_SECRET_KEY. Keep that apart."))
        if faults:
            self.fail(*faults)
