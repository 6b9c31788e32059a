import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Q
from django.utils.translation import gettext as _, gettext_lazy

from billing.fiscal import pauses, recovery, stamping, vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.models import Document, Hold, Voucher
from core.jobs.commands import SOME_HELD, PliegoCommand, find_utility, month, write_file
from core.models.utilities import require_regime
from core.values.wording import say


class Command(PliegoCommand):
    summary = gettext_lazy("Seal and stamp the tax vouchers that are waiting, and try again those that were refused.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--utility", required=True, metavar="CODE")
        parser.add_argument(
            "--since", type=month, metavar="YYYY-MM", help=_("also the documents from this period on that have none")
        )
        parser.add_argument(
            "--date-today", action="store_true", help=_("give today's date to the FEL documents that are exceptions")
        )
        parser.add_argument("--out", type=Path, metavar="FOLDER", help=_("write the XML of all that stand there"))

    def handle(self, *args: Any, **options: Any) -> None:
        utility = find_utility(options["utility"])
        require_regime(utility.regime in AUTHORITIES, what="stamp", utility=utility)
        since = Q(period__gte=options["since"]) if options["since"] else Q(pk=None)
        vouchers.queue_earlier(utility, Document.objects.filter(since))
        own = Voucher.objects.filter(utility=utility)
        authority = AUTHORITIES[utility.regime]
        if authority.stamps_for_real(utility):
            recovery.leave_tests(utility)
        if options["date_today"] and authority.keeps_the_issue_date:
            recovery.redate(own, utility.today())
        vouchers.try_again(own)
        pauses.resume(utility)
        stamping.drain(utility)
        if options["out"]:
            for each in own.filter(reason="").exclude(xml="").select_related("document", "payment").iterator():
                write_file(options["out"] / each.file_name, each.xml.encode())
        for hold in Hold.objects.filter(utility=utility, stage=Hold.STAMP).order_by("voucher"):
            self.report(f"{hold.voucher}: {hold.reason} {hold.cure}")
        for error in own.exclude(error="").values_list("error", flat=True).distinct()[:3]:
            self.report(_("The provider did not answer: %(error)s") % {"error": error})
        if paused := pauses.pause_of(utility):
            self.report(say(pauses.notice_of(paused), utility.style))
        counts = {
            "stamped": own.filter(state="stamped").count(),
            "left": own.filter(state__in=vouchers.UNSTAMPED).count(),
        }
        self.report(_("Stamped: %(stamped)s. Not stamped: %(left)s.") % counts)
        if counts["left"]:
            sys.exit(SOME_HELD)
