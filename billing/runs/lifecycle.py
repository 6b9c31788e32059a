"""Starting a run, working its chunks, and following it."""

import gc
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.db.models import Count, Q, QuerySet, Sum

from billing.documents.numbering import open_series
from billing.ledger import closing
from billing.models import Chunk, DocumentLine, Run
from billing.rating.rater import RATERS
from billing.runs import chunks, print_files, validation, verification
from billing.runs.tally import Tally
from core.models import User, Utility
from core.values.messages import Message, Refused
from core.values.periods import month_name
from customers.models import Contract
from customers.selection import contract_named, cycle_named

logger = logging.getLogger(__name__)

STALLED_AFTER = timedelta(minutes=10)
USUAL_LAG = timedelta(days=10)
TONES = {"running": "info", "done": "good", "failed": "bad"}
MONTHS_IN_A_CHUNK = 4
# By kind of run. A what-if and a cancellation, which build on runs, add their own.
WORK: dict[str, Callable[[Chunk], Tally]] = {
    "print": print_files.print_file,
    "bill": chunks.bill,
    "rebill": chunks.rebill,
    "validate": validation.validate,
    "verify": verification.verify,
}


def require_begun(period: date | None, today: date) -> None:
    """For a run that is not a preview."""
    if period and period > today:
        raise Refused(
            Message("The period %(period)s has not begun. It can only be previewed.", period=month_name(period))
        )


def doubt_of_the_date(issue_date: date, today: date) -> Message | None:
    """Prices, due dates and interest all follow from it, so a slip in it spoils a whole run."""
    if abs(issue_date - today) <= USUAL_LAG:
        return None
    return Message(
        "The issue date, %(day)s, is %(days)s days from today.", day=issue_date, days=abs(issue_date - today).days
    )


@transaction.atomic
def plan(
    *,
    utility: Utility,
    kind: str,
    issue_date: date,
    period: date | None = None,
    is_preview: bool = False,
    author: User | None = None,
    contract: int | None = None,
    route: str = "",
) -> Run:
    """Record a run and cut into its chunks the utility's contracts, or those of that route, or just that one."""
    cycle = cycle_named(utility, route).pk if route else None
    part = {"contract": Contract.objects.get(pk=contract).code} if contract else {"route": route} if route else {}
    if kind == Run.Kind.BILL and not is_preview and period and period < (utility.first_period or period):
        raise Refused(
            Message("Periods before %(period)s were billed by another system.", period=f"{utility.first_period:%Y-%m}")
        )
    if kind in closing.ISSUING and not is_preview:
        closing.refuse_closed(utility.pk, issue_date)
    open_series(utility)
    run = Run.objects.create(
        utility=utility,
        kind=kind,
        period=period,
        issue_date=issue_date,
        is_preview=is_preview,
        author=author,
        options=part,
        rules_version=str(utility.rules.rules_version),
    )
    if contract:
        run.chunks.create(first_id=contract, last_id=contract, contracts=1)
        return run
    size = min(settings.PLIEGO_CHUNK_SIZE, RATERS[utility.regime].chunk_size or settings.PLIEGO_CHUNK_SIZE)
    if kind == Run.Kind.VERIFY or (kind == Run.Kind.REBILL and not period):
        # These hold all of each contract's documents at once.
        size = max(1, size * MONTHS_IN_A_CHUNK // max(_months_billed(utility), MONTHS_IN_A_CHUNK))
    with connection.cursor() as cursor:
        cursor.execute(
            """
            INSERT INTO billing_chunk (run_id, first_id, last_id, contracts, error, route)
            SELECT %(run)s, min(id), max(id), count(*), '', %(route)s
            FROM (
                SELECT id, (row_number() OVER (ORDER BY id) - 1) / %(size)s AS part
                FROM customers_contract WHERE utility_id = %(utility)s AND (%(route)s = '' OR route_id = %(cycle)s)
            ) numbered
            GROUP BY part ORDER BY part
            """,
            {"run": run.pk, "size": size, "utility": utility.pk, "route": route, "cycle": cycle},
        )
    return run


def part_named(utility: Utility, contract: str, route: str) -> dict[str, Any]:
    """What `plan` takes, from the codes that a person gave. With neither, the whole utility."""
    if contract and route:
        raise Refused(Message("Give a contract or a route, not both."))
    if contract:
        return {"contract": contract_named(utility, contract).pk}
    return {"route": route and cycle_named(utility, route).code}


def _months_billed(utility: Utility) -> int:
    return Run.objects.filter(utility=utility, kind=Run.Kind.BILL, is_preview=False).values("period").distinct().count()


def reopen(run: Run, *, now: datetime) -> list[int]:
    """Mark the run as going, and return the ids of the chunks that it still has to do."""
    run.chunks.exclude(error="").update(error="")
    ids = undone(run)
    run.status = Run.Status.RUNNING if ids else Run.Status.DONE
    run.active_at = now
    run.save(update_fields=["status", "active_at"])
    return ids


def undone(run: Run) -> list[int]:
    return list(run.chunks.filter(result__isnull=True, error="").order_by("pk").values_list("pk", flat=True))


def work(chunk_id: int, *, now: datetime, waits: bool = True) -> None:
    """Do a chunk unless it is done. Its documents and its result commit together, so a repeat is harmless.

    If another process is at it, this one `waits` to see whether that one ends it, or else passes it over.
    """
    unfinished = Chunk.objects.filter(pk=chunk_id, result__isnull=True)
    try:
        with transaction.atomic():
            if chunk := _claimed(unfinished, waits):
                with nullcontext() if chunk.run.kind == Run.Kind.PRINT else _no_collecting():
                    tally = WORK[chunk.run.kind](chunk)
                unfinished.update(result=tally.to_json(), error="")
    except OperationalError:
        # A deadlock or a lost connection. The task tries again.
        raise
    except Exception as error:
        logger.exception("Chunk %s failed", chunk_id)
        unfinished.update(error=repr(error)[:500])
    _conclude(chunk_id, now)


@contextmanager
def _no_collecting() -> Iterator[None]:
    """All that a chunk makes lives until its end, so looking for garbage meanwhile is time lost."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _claimed(unfinished: QuerySet[Chunk], waits: bool) -> Chunk | None:
    return unfinished.select_related("run__utility").select_for_update(of=["self"], skip_locked=not waits).first()


def give_up(chunk_id: int, error: BaseException, *, now: datetime) -> None:
    Chunk.objects.filter(pk=chunk_id, result__isnull=True).update(error=repr(error)[:500])
    _conclude(chunk_id, now)


def _conclude(chunk_id: int, now: datetime) -> None:
    update_status(Run.objects.filter(chunks=chunk_id), now=now)


@transaction.atomic
def update_status(runs: QuerySet[Run], *, now: datetime) -> None:
    # Under the run's lock, so that of two chunks that end together the later sees the earlier.
    for run in runs.select_for_update(of=["self"], no_key=True):
        errors = set(run.chunks.filter(result__isnull=True).values_list("error", flat=True).distinct())
        run.status = Run.Status.RUNNING if "" in errors else Run.Status.FAILED if errors else Run.Status.DONE
        run.active_at = now
        run.save(update_fields=["status", "active_at"])


def is_stuck(run: Run, *, now: datetime) -> bool:
    return run.status == Run.Status.FAILED or (run.status == Run.Status.RUNNING and now - run.active_at > STALLED_AFTER)


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    failed_chunks: int


def progress_of(run: Run) -> Progress:
    return Progress(
        **run.chunks.aggregate(
            done=Sum("contracts", filter=Q(result__isnull=False), default=0),
            total=Sum("contracts", default=0),
            failed_chunks=Count("pk", filter=~Q(error="")),
        )
    )


def state_of(run: Run, *, now: datetime) -> dict[str, Any]:
    """What any page about it shows."""
    return {
        "run": run,
        "tone": TONES[run.status],
        "style": run.utility.style,
        "progress": progress_of(run),
        "is_stuck": is_stuck(run, now=now),
        "errors": run.chunks.exclude(error="")[:5],
    }


def tally_of(run: Run) -> Tally:
    results = run.chunks.filter(result__isnull=False).order_by("pk").values_list("result", flat=True)
    return Tally.sum_of(result for result in results.iterator(100) if result)


def billed_in(utility: Utility, period: date) -> dict[str, Decimal]:
    """A period's totals by concept, notes included."""
    lines = DocumentLine.objects.filter(document__utility=utility, document__period=period)
    return dict(lines.order_by().values_list("concept").annotate(total=Sum("amount")))
