"""What `run_billing`, `rebill` and `verify` share: start a run, wait for it, and report."""

import sys
import time
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.delivery import outbox
from billing.models import Run
from billing.runs import lifecycle
from billing.runs.tally import Tally
from billing.runs.tasks import dispatch, work_chunk
from core.jobs.commands import SOME_HELD, PliegoCommand, day, find_utility
from core.jobs.processes import helpers
from core.jobs.queues import has_broker
from core.values.messages import Message, Refused
from core.values.wording import say
from tariffs.gaps import gaps_of

POLL_SECONDS = 0.25
FURTHEST_AHEAD = timedelta(days=366)


def carry_out(run: Run, *, locally: bool = False) -> Iterator[lifecycle.Progress]:
    """Queue the run's chunks, or do them here if there is no broker, and yield its progress until it ends."""
    if has_broker() and not locally:
        dispatch(run)
    else:
        pending = lifecycle.reopen(run, now=timezone.now())
        with helpers(lambda chunk_id: work_chunk.apply([chunk_id, False]), pending) as count:
            # First whatever no helper has taken, then again for any that one of them left undone.
            for waits in (False, True) if count else (True,):
                for chunk_id in lifecycle.undone(run) if waits else pending:
                    work_chunk.apply([chunk_id, waits])
                    yield lifecycle.progress_of(run)
        # A helper may have been stopped between committing the last chunk and saying so.
        lifecycle.update_status(Run.objects.filter(pk=run.pk), now=timezone.now())
    yield lifecycle.progress_of(run)
    run.refresh_from_db()
    while run.status == Run.Status.RUNNING:
        time.sleep(POLL_SECONDS)
        run.refresh_from_db()
        yield lifecycle.progress_of(run)
    if failed := run.chunks.exclude(error="").first():
        raise Refused(
            Message(
                "Run %(run)s was interrupted: %(error)s. What it issued stands, and it is safe to repeat.",
                run=run.pk,
                error=failed.error,
            )
        )


class RunCommand(PliegoCommand):
    def add_issuing_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--issue-date", type=day, metavar="D", help=_("by default, today where the utility is"))
        parser.add_argument("--contract", default="", metavar="C", help=_("only this contract"))
        parser.add_argument("--route", default="", metavar="R", help=_("only this reading cycle"))
        parser.add_argument("--dry-run", action="store_true", help=_("show the totals and issue nothing"))

    def run(self, kind: str, options: dict[str, Any]) -> tuple[Run, Tally]:
        utility = find_utility(options["utility"])
        issue_date: date = options.get("issue_date") or utility.today()
        if issue_date > utility.today() + FURTHEST_AHEAD:
            raise Refused(Message("%(day)s is over a year from now. Check the issue date.", day=issue_date))
        if doubt := lifecycle.doubt_of_the_date(issue_date, utility.today()):
            self.report(doubt)
        if not options.get("dry_run"):
            lifecycle.require_begun(options.get("period"), max(issue_date, utility.today()))
        run = lifecycle.plan(
            utility=utility,
            kind=kind,
            period=options.get("period"),
            issue_date=issue_date,
            is_preview=options.get("dry_run", False),
            **lifecycle.part_named(utility, options.get("contract", ""), options.get("route", "")),
        )
        self.follow(run)
        return run, lifecycle.tally_of(run)

    def follow(self, run: Run) -> None:
        done = 0
        since = time.monotonic()
        patience = settings.PLIEGO_PATIENCE
        for progress in carry_out(run):
            if progress.done > done:
                done = progress.done
                since = time.monotonic()
                self.report(_("%(done)s of %(total)s contracts") % {"done": done, "total": progress.total})
            elif has_broker() and time.monotonic() - since > patience:
                self.report(_("Still waiting. Is a worker running? Start one with: celery -A config worker"))
                # Redis may have lost its queue, or a worker died with its task.
                dispatch(run)
                since = time.monotonic()
                patience = patience * 2

    def conclude(self, run: Run, tally: Tally) -> None:
        for warning in tally.warnings:
            self.report(*(f"{warning['contract']} {warning['period']}: {say(each)}" for each in warning["notices"]))
        for hold in tally.holds:
            place = _("Held: %(contract)s %(period)s:") % hold
            self.report(*(f"{place} {say(each['cause'])} {say(each['cure'])}" for each in hold["problems"]))
        for gap in gaps_of(run.utility, tally.wanted):
            self.report(Message("Missing value: %(name)s, on %(day)s.", name=gap.label, day=gap.wanted.day))
        counts = {**vars(tally), "total": run.utility.style.money(tally.total), "currency": run.utility.rules.currency}
        self.report(
            _("Documents: %(documents)s, for %(total)s %(currency)s. Up to date: %(unchanged)s. Held: %(held)s.")
            % counts
        )
        if run.is_preview:
            self.report(_("Dry run: nothing was issued."))
        elif not has_broker() and (count := outbox.ready(timezone.now()).filter(utility=run.utility).count()):
            self.report(_("Email waiting: %(count)s. The daily_work command sends it.") % {"count": count})
        if tally.held:
            sys.exit(SOME_HELD)
