"""The whole `run_billing` command, and `verify`, against writing bare invoices."""

import functools
import statistics
import time
from unittest import mock

from django.utils import timezone

from benchmarks import baselines, bench, households
from billing.documents import issuance
from billing.documents.numbering import take_numbers
from billing.runs import lifecycle
from core.models import Utility

SAVED = 2000
CHUNKS_TIMED = 10


@functools.cache
def unbilled(count: int) -> str:
    """The name of a database to copy."""
    households.found(name := f"unbilled_{count}", count)
    return name


@functools.cache
def first_run(count: int) -> bench.Taken:
    """It leaves the database `billed_COUNT`."""
    bench.fork(f"billed_{count}", of=unbilled(count))
    return households.bill(0)


def first_bills() -> float:
    return households.bill(0).seconds


def _share_in_turn() -> float:
    """How much of a chunk's time it holds the number series, which it does until it has committed."""
    taken = []
    shares = []
    day = households.issue_date(0)

    def noted(utility: Utility, counts: dict[str, int]) -> object:
        taken.append(time.perf_counter())
        return take_numbers(utility, counts)

    run = lifecycle.plan(utility=Utility.objects.get(), kind="bill", period=households.FIRST, issue_date=day)
    with mock.patch.object(issuance, "take_numbers", noted):
        for chunk in lifecycle.undone(run)[:CHUNKS_TIMED]:
            began = time.perf_counter()
            lifecycle.work(chunk, now=timezone.now())
            ended = time.perf_counter()
            shares.append((ended - taken.pop()) / (ended - began))
    return statistics.median(shares)


def _bytes_of(database: str) -> int:
    return int(bench.sql("SELECT pg_database_size(%s)", database)[0][0])


def measure(count: int) -> None:
    bare_copy = functools.partial(baselines.seconds, baselines.copied, count)
    copied, billed = bench.in_turn((unbilled(count), bare_copy), (unbilled(count), first_bills))
    bench.fork("bare", of=unbilled(count))
    saved = baselines.seconds(baselines.saved, SAVED) * count / SAVED
    in_turn = _share_in_turn()
    bench.drop("bare")
    run = first_run(count)
    bench.use(f"billed_{count}")
    bench.settle()
    verified = bench.pliego("verify --utility GT")
    bench.fact(f"bare COPY of {count:,}", f"{copied:.1f} s")
    bench.fact(f"save() loop, scaled up from {SAVED:,}", f"{saved:.0f} s")
    bench.fact("run_billing", f"{billed:.1f} s")
    bench.ratio("run_billing ÷ bare COPY", billed / copied, most=1.2)
    bench.ratio("verify ÷ run_billing", verified.seconds / run.seconds, most=1)
    bench.fact("share of a chunk that holds the series", f"{in_turn:.0%}")
    bench.fact("bytes stored for a bill", f"{(_bytes_of(f'billed_{count}') - _bytes_of(unbilled(count))) / count:,.0f}")
