"""Rating a customer-year of 15-minute data in memory, under the hourly tariff, against NREL PySAM's Utilityrate5."""

import random
import statistics
from datetime import date
from decimal import Decimal, localcontext
from typing import Any

from benchmarks import bench, households
from billing.values.lines import Rating
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.money import WIDE
from core.values.periods import Period
from core.values.provenance import Origin
from customers.facts import ContractFacts, TermsFacts
from customers.metering import loads
from customers.metering.intervals import Curve
from customers.metering.usage import BANDS, NO_HISTORY, USE_LIMIT
from regimes.gt_cnee.rules import bill
from regimes.gt_cnee.rules.charges import Bill
from tariffs import books

# PySAM's year has no 29 February and no change of clocks; nor has this one in Guatemala.
YEAR = Period.year_of(date(2014, 1, 1))
ZONE = "America/Guatemala"
TARIFF = "MTH"
STARTS = dict(zip(BANDS, map(Decimal, (18, 6, 22)), strict=True))
ENERGIES = ("energy_punta", "energy_intermedia", "energy_valle")
REPEATS = 25


def _pysam(kwh: list[Decimal], prices: dict[str, float]) -> Any:
    from PySAM import Utilityrate5

    hours = [[1 if 18 <= hour < 22 else 2 if 6 <= hour < 18 else 3 for hour in range(24)]] * 12
    model = Utilityrate5.new()
    rates = {
        "en_electricity_rates": 1,
        "rate_escalation": [0],
        "ur_metering_option": 0,
        "ur_monthly_fixed_charge": prices["fixed"],
        "ur_ec_sched_weekday": hours,
        "ur_ec_sched_weekend": hours,
        "ur_ec_tou_mat": [[band, 1, 1e38, 0, prices[name], 0] for band, name in enumerate(ENERGIES, 1)],
        "ur_dc_enable": 1,
        "ur_dc_flat_mat": [[month, 1, 1e38, prices["max_power"]] for month in range(12)],
        "ur_dc_sched_weekday": [[1] * 24] * 12,
        "ur_dc_sched_weekend": [[1] * 24] * 12,
        "ur_dc_tou_mat": [[1, 1, 1e38, 0]],
    }
    model.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": [0] * len(kwh), "degradation": [0]},
            "Load": {"load": [float(each * 4) for each in kwh]},
            "ElectricityRates": rates,
        }
    )
    return model


def measure(count: int) -> None:
    households.found("prices", 1)
    pliego = books.pliegos(Utility.objects.get(), latest_revision())(households.FIRST)
    chance = random.Random(1)
    kwh = {day: [Decimal(chance.randrange(5000, 25_000)).scaleb(-3) for _ in range(96)] for day in YEAR}
    terms = TermsFacts(None, TARIFF, Decimal(120), "monthly", {}, "interval")
    contract = ContractFacts(1, "I", date(2013, 1, 1), None, {}, (terms,))
    # Each side's inputs are put in its own form before the clock starts.
    months = [
        (
            loads.Load.of([Curve(kwh[day], (), (), Origin(0)) for day in month]),
            loads.Timetable(month, ZONE, lambda _: STARTS),
        )
        for month in YEAR.months()
    ]
    shared = ("fixed", *ENERGIES, "max_power")
    model = _pysam(
        [each for day in YEAR for each in kwh[day]], {name: float(pliego.price(name, TARIFF).value) for name in shared}
    )

    def rate() -> list[Rating]:
        with localcontext(WIDE):
            usages = (loads.measure(load, timetable, history=NO_HISTORY, limit=USE_LIMIT) for load, timetable in months)
            return [bill.rate(Bill(contract, usage, pliego)) for usage in usages]

    theirs, ours = (statistics.median(bench.seconds(work) for _ in range(REPEATS)) for work in (model.execute, rate))
    exact = sum(line.exact for rating in rate() for line in rating.lines if line.concept in shared)
    bench.fact("PySAM", f"{theirs * 1000:.1f} ms")
    bench.fact("Pliego: twelve whole bills, with their checks", f"{ours * 1000:.2f} ms")
    bench.ratio("speed of Pliego ÷ speed of PySAM", theirs / ours, least=10)
    bench.fact("the year's shared charges, before rounding", f"Q{exact:,.2f}")
    bench.ratio("PySAM's difference, Q", abs(model.Outputs.utility_bill_wo_sys_year1 - float(exact)), most=0.01)
