"""Each measure beside its baseline, in one run. See docs/performance.md."""

import argparse
import importlib
import os

from benchmarks import bench

MEASURES = (
    "runs",
    "regimes",
    "schedules",
    "random_tariffs",
    "workers",
    "year",
    "million",
    "importing",
    "intervals",
    "printing",
    "portal",
    "files",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("measures", nargs="*", metavar="MEASURE", help=f"any of {', '.join(MEASURES)}; by default all")
parser.add_argument("--contracts", type=int, default=100_000, help="the large measures take ten times as many")
options = parser.parse_args()
if unknown := set(options.measures) - set(MEASURES):
    parser.error(f"no such measure: {', '.join(unknown)}")

bench.start()
((version, fsync),) = bench.sql("SELECT current_setting('server_version'), current_setting('fsync')")
print(f"{os.cpu_count()} cores; PostgreSQL {version}; fsync {fsync}")
importlib.import_module("benchmarks.households").warm_up()
for name in dict.fromkeys(options.measures or MEASURES):
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}", flush=True)
    module.measure(options.contracts)
