import os
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from regime_kit.app import PliegoCommand, find_utility, require_regime
from regimes.mexico.cfdi import catalogue
from regimes.mexico.cfdi.setup import Settings, set_up
from regimes.mexico.imports import is_mexican
from regimes.mexico.models import Signatory


class Command(PliegoCommand):
    summary = gettext_lazy(
        "Store a utility's certificate and PAC. Passwords come from PLIEGO_KEY_PASSWORD and PLIEGO_PAC_SECRET."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--utility", required=True, metavar="CODE")
        parser.add_argument("--tax-regime", required=True, choices=catalogue.REGIMES, metavar="601")
        parser.add_argument("--postcode", required=True, help=_("Postcode of the place of issue"))
        parser.add_argument("--name", default="", help=_("Name before the SAT"))
        parser.add_argument("--certificate", type=Path, metavar="FILE.cer")
        parser.add_argument("--key", type=Path, metavar="FILE.key")
        parser.add_argument("--generate", action="store_true", help=_("Generate a test certificate instead"))
        parser.add_argument("--provider", default="", choices=[each for each in Signatory.Provider.values if each])
        parser.add_argument("--account", default="", help=_("User at the PAC"))
        parser.add_argument("--sandbox", action="store_true", help=_("Use the PAC's test service"))
        parser.add_argument(
            "--forget-tests", action="store_true", help=_("On leaving the tests, do not stamp their documents again")
        )
        parser.add_argument(
            "--generic-by-default", action="store_true", help=_("Use the generic RFC for customers with no tax data")
        )

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        require_regime(is_mexican(utility.regime), what="CFDI", utility=utility)
        files: dict[str, Any] = {name: options[name].read_bytes() for name in ("certificate", "key") if options[name]}
        names = ("tax_regime", "postcode", "name", "generate", "provider", "account", "generic_by_default")
        given = Settings(
            **{name: options[name] for name in names},
            **files,
            is_sandbox=options["sandbox"],
            forgets_tests=options["forget_tests"],
            password=os.environ.get("PLIEGO_KEY_PASSWORD", ""),
            secret=os.environ.get("PLIEGO_PAC_SECRET", ""),
        )
        own = set_up(utility, given, now=timezone.now())
        self.report(_("Certificate %(number)s, valid until %(day)s.") % {"number": own, "day": own.expires_at.date()})
