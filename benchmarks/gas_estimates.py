"""The error of Anexo D's estimates on real series, beside that of "the same period of last year".

python -m benchmarks.gas_estimates gas_buildings_yale.csv

The last twelve months of each series are withheld. Each is estimated as the product would, from the real months before
it: Anexo D allows no two estimates running.
"""

import csv
import statistics
import sys
from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from dateutil.parser import parse

from core.values.periods import Period, add_months
from regimes.mx_gas.rules import estimates

M3 = {"CCF": Decimal("2.8316846592"), "MCF": Decimal("28.316846592")}


def series_of(path: str) -> dict[tuple[str, str], dict[date, Decimal]]:
    """In whole m³. A row with a quantity and no unit is left out, since either unit occurs in such rows."""
    found: dict[tuple[str, str], dict[date, Decimal]] = defaultdict(dict)
    with open(path, encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            month = parse(row["date"], dayfirst=True).date()
            if row["unit"] or not Decimal(row["value"]):
                found[row["building"], row["type"]][month] = Decimal(
                    round(Decimal(row["value"]) * M3.get(row["unit"], 0))
                )
    return found


def main(path: str) -> None:
    rungs = Counter[str]()
    rows = []
    for months in (all_series := series_of(path)).values():
        history = [(Period.month_of(month), m3) for month, m3 in sorted(months.items())]
        for place in range(len(history) - 12, len(history)):
            span, real = history[place]
            found = estimates.estimate(span, history[:place], cycle="monthly", profile=lambda: sys.exit("no history"))
            rungs[found.rung] += 1
            if (last_year := months.get(add_months(span.start, -12))) is not None:
                rows.append((found.rung, real, found.m3, last_year))
    print(f"{len(all_series)} series. Months by rung: {dict(rungs)}")
    print(f"{'':34}{'months':>7}{'Σ|error| ÷ Σreal':>18}{'median |error|':>16}{'Σerror ÷ Σreal':>16}")
    for title, own in (("all months", rows), ("where ARIMA was used", [row for row in rows if row[0] == "arima"])):
        total = sum(row[1] for row in own)
        for name, column in (("Anexo D", 2), ("last year", 3)):
            errors = [row[column] - row[1] for row in own]
            median = statistics.median(
                abs(error) / row[1] for error, row in zip(errors, own, strict=True) if row[1] > 0
            )
            size = sum(map(abs, errors)) / total
            bias = sum(errors) / total
            print(f"{title:22}{name:12}{len(own):7}{size:18.1%}{median:16.1%}{bias:16.1%}")


if __name__ == "__main__":
    main(sys.argv[1])
