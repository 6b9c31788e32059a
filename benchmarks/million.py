"""Ten times the contracts: the run, and then pages against those of a thousand contracts."""

from benchmarks import bench, households, pages
from benchmarks.runs import first_run


def measure(count: int) -> None:
    small = first_run(count)
    households.found("million", 10 * count)
    large = households.bill(0)
    bench.fact(f"run_billing, {10 * count:,} contracts", f"{large.seconds:.0f} s")
    bench.ratio(f"that ÷ the run of {count:,}", large.seconds / small.seconds, most=11)
    bench.ratio("largest process, MB", large.megabytes, most=500)
    many = pages.opened()
    bench.drop("million")
    households.found("thousand", 1000)
    households.bill(0)
    for name, (seconds, queries) in pages.opened().items():
        counted = f"{queries} queries" if queries == many[name][1] else f"{queries} then {many[name][1]} QUERIES"
        bench.ratio(f"{name}: {many[name][0] * 1000:.0f} ms, {counted}", many[name][0] / seconds, most=3)
