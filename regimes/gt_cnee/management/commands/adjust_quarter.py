import argparse
import sys
from collections.abc import Callable
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from regime_kit.app import REGIMES, PliegoCommand, Sheet, add_utility, find_utility, require_regime, say, write_sheet
from regime_kit.rules import Column, Refused
from regimes.gt_cnee.adjustments import computation
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.parameters import CODE

COLUMNS = computation.METHODS[Adjustment.Kind.QUARTERLY].columns


def _reader(column: Column) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return column.type.parse(text, ".")
        except Refused as refusal:
            raise argparse.ArgumentTypeError(say(refusal.messages[0])) from None

    return read


class Command(PliegoCommand):
    summary = gettext_lazy("Compute the quarterly adjustment as a draft, and print its figures as CSV.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_utility(parser)
        parser.add_argument("--social", action="store_true", help=_("adjust Tarifa Social, on its own purchases"))
        for column in COLUMNS:
            option = f"--{column.name.replace('_', '-')}"
            parser.add_argument(
                option, type=_reader(column), required=column.required, metavar="X", help=say(column.label)
            )

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        require_regime(REGIMES[CODE].serves(utility.regime), what="adjust_quarter", utility=utility)
        given = {column.name: options[column.name] for column in COLUMNS[1:]}
        kind = Adjustment.Kind.SOCIAL if options.get("social") else Adjustment.Kind.QUARTERLY
        asked = computation.request(utility=utility, kind=kind, day=options["purchases_from"], given=given, author=None)
        adjustment = computation.compute(asked.pk, now=timezone.now())
        if adjustment.faults:
            self.fail(*adjustment.faults)
        write_sheet(Sheet("", ("name", "value"), adjustment.figures.items()), sys.stdout.buffer, file_format="csv")
        self.report(
            *adjustment.notes,
            _("It is a draft from %(day)s, until a manager approves it.") % {"day": adjustment.effective_date},
        )
