"""Sample utilities, their users, and a local server."""

import secrets
from datetime import timedelta
from pathlib import Path
from typing import Any

from axes.utils import reset as unlock
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.core.servers import basehttp
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from billing.models import Gateway
from billing.payments.online.pretend import Pretend
from core.jobs.commands import PliegoCommand
from core.models import Membership, User, Utility
from core.regimes import REGIMES
from core.signin import second_factor
from core.storage.database import lock
from core.values.messages import Message, Refused
from core.values.roles import Role
from customers.models import Customer, PortalAccess

ADMINISTRATOR = "demo-admin"
CUSTOMER = "demo-customer"
ROLES = {f"demo-{role.value}": role for role in Role}


class Command(PliegoCommand):
    summary = gettext_lazy("Load and bill sample utilities, write sample files, and serve the site. Safe to repeat.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help=_("stop once the samples are written"))
        parser.add_argument("--port", type=int, default=8000, metavar="N", help=_("the port to serve on"))

    def handle(self, *args: Any, **options: Any) -> None:
        settings.PLIEGO_SITE_URL = (
            settings.PLIEGO_SITE_URL or (options["port"] and f"http://127.0.0.1:{options['port']}") or ""
        )
        call_command("setup", verbosity=0, stderr=self.stderr)
        samples = settings.PLIEGO_HOME / "samples"
        self.report(_("Billing the sample customers…"))
        passwords = self._load(samples)
        self.stdout.write(_("Sample files: %(folder)s") % {"folder": samples})
        self.stdout.write(_("Logins, with new passwords at each start:"))
        labels = {ADMINISTRATOR: _("Administrator"), CUSTOMER: _("Customer")} | {n: r.label for n, r in ROLES.items()}
        for name, password in passwords.items():
            self.stdout.write(f"  {name:17}{password:20}{labels[name]}")
        if not options["no_serve"]:
            self._serve(options["port"])

    @transaction.atomic
    def _load(self, samples: Path) -> dict[str, str]:
        lock("demo")
        users = {name: User.objects.get_or_create(username=name)[0] for name in (*ROLES, CUSTOMER, ADMINISTRATOR)}
        # The latest day to have begun in every time zone, so that no sample is dated in a utility's future.
        today = (timezone.now() - timedelta(hours=12)).date()
        codes = [code for regime in REGIMES.values() for code in regime.load_demo(today=today, samples=samples)]
        for utility in Utility.objects.filter(code__in=codes):
            for name, role in ROLES.items():
                Membership.objects.get_or_create(user=users[name], utility=utility, defaults={"role": role})
            Gateway.objects.get_or_create(utility=utility, defaults={"provider": Pretend.code})
            PortalAccess.objects.get_or_create(
                user=users[CUSTOMER], customer=Customer.objects.filter(utility=utility).earliest("pk")
            )
        if Utility.objects.filter(is_sample=False).exists():
            # Where there is real data, the demo must not hand out a key to it.
            User.objects.filter(pk=users.pop(ADMINISTRATOR).pk).update(is_superuser=False, is_active=False)
        passwords = {name: secrets.token_hex(8) for name in users}
        for name, user in users.items():
            user.is_superuser = name == ADMINISTRATOR
            user.set_password(passwords[name])
            user.save()
            second_factor.remove(user)
            unlock(username=name)
        return passwords

    def _serve(self, port: int) -> None:
        def announce(bound: object) -> None:
            self.stdout.write(_("Pliego is at %(url)s (Ctrl-C stops it).") % {"url": f"http://127.0.0.1:{bound}/"})
            self.stdout.flush()

        try:
            basehttp.run("127.0.0.1", port, basehttp.get_internal_wsgi_application(), threading=True, on_bind=announce)
        except (OSError, OverflowError) as error:
            raise Refused(
                Message(
                    "Cannot serve on port %(port)s: %(error)s. Choose another with --port.", port=port, error=str(error)
                )
            ) from error
        except KeyboardInterrupt:
            self.stdout.write("")
