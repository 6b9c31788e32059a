"""The whole `run_billing` command, and `verify`, against writing bare invoices."""

import functools

from benchmarks import baselines, bench, households

SAVED = 2000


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


def measure(count: int) -> None:
    bench.fork("bare", of=unbilled(count))
    copied = baselines.seconds(baselines.copied, count)
    saved = baselines.seconds(baselines.saved, SAVED) * count / SAVED
    bench.drop("bare")
    run = first_run(count)
    bench.use(f"billed_{count}")
    bench.settle()
    verified = bench.pliego("verify --utility GT")
    bench.fact(f"bare COPY of {count:,}", f"{copied:.1f} s")
    bench.fact(f"save() loop, scaled up from {SAVED:,}", f"{saved:.0f} s")
    bench.fact("run_billing", f"{run.seconds:.1f} s")
    bench.ratio("run_billing ÷ bare COPY", run.seconds / copied, most=2)
    bench.ratio("verify ÷ run_billing", verified.seconds / run.seconds, most=1)
