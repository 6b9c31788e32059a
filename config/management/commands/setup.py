from typing import Any

from django.core.management import call_command
from django.utils.translation import gettext as _, gettext_lazy

from config import schema
from core.jobs.commands import PliegoCommand
from core.models import User
from core.regimes import REGIMES
from core.signin import second_factor
from core.storage.database import held_apart

SETUP_LOCK = 7_100_001


class Command(PliegoCommand):
    summary = gettext_lazy("Migrate the database and load the regulatory data that ships with Pliego. Safe to repeat.")

    def handle(self, *args: Any, **options: Any) -> None:
        with held_apart(f"setup {SETUP_LOCK}", waits=True):
            schema.create_if_empty()
            call_command("migrate", verbosity=0, interactive=False)
            call_command("createcachetable", verbosity=0)
            for regime in REGIMES.values():
                regime.install()
            second_factor.seal_all()
        self.report(_("The database is ready."))
        if options["verbosity"] and not User.objects.filter(is_superuser=True, is_active=True).exists():
            self.report(_("It has no administrator yet. The serve command prints a link to create one."))
