from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _, gettext_lazy

from config import backups
from core.jobs.commands import PliegoCommand


class Command(PliegoCommand):
    summary = gettext_lazy("Restore a backup into an empty database, and migrate it to this version.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        parser.add_argument(
            "--identity", type=Path, metavar="KEY_FILE", help=_("the private key of an encrypted backup")
        )

    def handle(self, *args: Any, **options: Any) -> None:
        warnings = backups.restore(options["file"], identity=options["identity"])
        call_command("setup", verbosity=0, stderr=self.stderr)
        self.report(*warnings, _("Restored. Run verify on each utility."))
