"""A year's invoices on each of 200 random tariffs, against NREL PySAM's Utilityrate5."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, SupportsInt

import numpy as np
from django.core.management import call_command
from django.db import transaction
from django.db.models import Count, Q

from benchmarks import bench, drawn_tariffs, households
from benchmarks.drawn_tariffs import QUARTERS, YEAR, Tariff, Tiers
from billing.models import Document
from core.imports.revisions import put_in_force
from core.models import Batch, Utility
from core.storage.database import copy_rows
from core.values.periods import Period
from customers.models import IntervalDay, Meter

TARIFFS = 200
HALF_A_CENT = 0.005
NO_LIMIT = 1e38
NO_CHARGE = Tiers([], [0])
MONTHS = list(YEAR.months())
# Its clocks never change, as PySAM's do not.
UTILITY = ("OWN", "Empresa de ejemplo", "7626622-2", "custom", "GT", "GTQ", "America/Guatemala")
FEATURES: dict[str, Callable[[Tariff], object]] = {
    "a fixed charge": lambda tariff: tariff.fixed,
    "blocks": lambda tariff: tariff.energy[1].limits,
    "time bands": lambda tariff: tariff.is_banded,
    "seasons": lambda tariff: len(tariff.seasons) > 1,
    "flat demand": lambda tariff: tariff.demand,
    "demand by band": lambda tariff: tariff.band_demand,
    "tiered demand": lambda tariff: any(each and each.limits for each in (tariff.demand, *tariff.band_demand.values())),
    "a ratchet": lambda tariff: tariff.ratchet,
    "a minimum": lambda tariff: tariff.minimum,
    "net metering": lambda tariff: tariff.net,
    "net metering by band": lambda tariff: tariff.net and tariff.is_banded,
}


def _pysam(tariff: Tariff) -> dict[str, Any]:
    from PySAM import Utilityrate5

    def steps(tiers: Tiers) -> Iterator[tuple[int, float, float]]:
        return zip(range(1, len(tiers.prices) + 1), [*tiers.limits, NO_LIMIT], tiers.prices, strict=True)

    seasons = [tariff.season_of(month.start.month) for month in MONTHS]
    unit = {"months": 0, "days": 2}[tariff.limits_per]
    rates = {
        "en_electricity_rates": 1,
        "rate_escalation": [0],
        "ur_metering_option": 0,
        "ur_monthly_fixed_charge": tariff.fixed,
        "ur_monthly_min_charge": tariff.minimum,
        "ur_ec_tou_mat": [
            [band, tier, limit, unit, price, 0]
            for band, tiers in tariff.energy.items()
            for tier, limit, price in steps(tiers)
        ],
        "ur_dc_enable": 1,
        "ur_dc_flat_mat": [[month, *step] for month in range(12) for step in steps(tariff.demand or NO_CHARGE)],
        "ur_dc_tou_mat": [
            [band, *step] for band in tariff.energy for step in steps(tariff.band_demand.get(band, NO_CHARGE))
        ],
    }
    for charge in ("ec", "dc"):
        rates[f"ur_{charge}_sched_weekday"] = [season.weekday for season in seasons]
        rates[f"ur_{charge}_sched_weekend"] = [season.weekend for season in seasons]
    if net := tariff.net:
        rates |= {"ur_nm_credit_month": net.last_month - 1, "ur_nm_yearend_sell_rate": net.payout}
    if ratchet := tariff.ratchet:
        rates |= {
            "ur_enable_billing_demand": 1,
            "ur_billing_demand_minimum": ratchet.least_kw,
            "ur_billing_demand_lookback_period": ratchet.months,
            "ur_billing_demand_lookback_percentages": [[ratchet.percent, 1]] * 12,
            "ur_dc_billing_demand_periods": [
                [band, int(band == 1 or not tariff.band_demand)] for band in tariff.energy
            ],
            "ur_yearzero_usage_peaks": [0] * 12,
        }
    model = Utilityrate5.new()
    model.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": (tariff.solar_wh / 250).tolist(), "degradation": [0]},
            "Load": {"load": (tariff.load_wh / 250).tolist()},
            "ElectricityRates": rates,
        }
    )
    model.execute()
    return model.Outputs.export()


def _load(kind: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    lines = (",".join(f'"{cell}"' for cell in row) for row in rows)
    households.load(kind, "\n".join((header, *lines)), Utility.objects.first())


def _found(tariffs: Sequence[Tariff]) -> None:
    bench.fork("random_tariffs")
    call_command("setup", stderr=(bench.HOME / "log").open("w"))
    _load("utilities", "code,name,tax_id,regime,country,currency,time_zone", [UTILITY])
    rows = [(tariff.code, row) for tariff in tariffs for row in drawn_tariffs.rows(tariff)]
    schedule = ((code, YEAR.start, row.concept, row.kind, row.quantity, row.rate, row.when) for code, row in rows)
    _load("schedule", "tariff,valid_from,concept,kind,quantity,rate,when", schedule)
    prices = ((code, YEAR.start, row.concept, row.price) for code, row in rows if row.price)
    _load("charges", "tariff,valid_from,concept,value", prices)
    _load("parameters", "name,valid_from,value", [("vat", YEAR.start, 0)])
    starts = (start for tariff in tariffs if tariff.is_banded for start in _band_starts(tariff))
    _load("bands", "tariff,valid_from,season_from,days,start,band", starts)
    _load("contracts", "contract,customer,meter,tariff,tax_id,start,end,cycle,metering", map(_contract, tariffs))
    readings = (reading for tariff in tariffs if tariff.net for reading in _readings(tariff))
    _load("readings", "meter,date,register,value", readings)
    _write_intervals([tariff for tariff in tariffs if not tariff.net])
    bench.settle()


def _band_starts(tariff: Tariff) -> Iterator[tuple[object, ...]]:
    for month, weekday, weekend in tariff.seasons:
        for days, bands in (("weekday", weekday), ("saturday", weekend), ("sunday", weekend)):
            for hour, band in enumerate(bands):
                if hour == 0 or band != bands[hour - 1]:
                    yield tariff.code, YEAR.start, f"{month:02}-01", days, f"{hour:02}:00", f"b{band}"


def _contract(tariff: Tariff) -> tuple[object, ...]:
    """Interval meters have no export channel."""
    metering = "register" if tariff.net else "interval"
    return *[tariff.code] * 4, "CF", YEAR.start, YEAR.last, "monthly", metering


def _readings(tariff: Tariff) -> Iterator[tuple[object, ...]]:
    """What a two-way meter would show on the first of each month."""
    days = [(day, tariff.season_of(day.month)) for day in YEAR]
    bands = np.repeat([season.weekday if day.weekday() < 5 else season.weekend for day, season in days], 4)
    masks = {"": bands > 0} | {f"_b{band}": bands == band for band in tariff.energy if tariff.is_banded}
    for suffix, mask in masks.items():
        net_wh = (tariff.load_wh - tariff.solar_wh) * mask
        taken = net_wh.clip(0)
        for day in (YEAR.start, *(month.end for month in MONTHS)):
            yield tariff.code, day, f"kwh{suffix}", _kilo(taken[: _place(day)].sum())
            yield tariff.code, day, f"kwh_export{suffix}", _kilo((taken - net_wh)[: _place(day)].sum())
        for month in MONTHS:
            peak = taken[_place(month.start) : _place(month.end)].max()
            yield tariff.code, month.end, f"kw_max{suffix}", _kilo(4 * peak)


def _place(day: date) -> int:
    return (day - YEAR.start).days * QUARTERS


def _kilo(units: SupportsInt) -> Decimal:
    return Decimal(int(units)).scaleb(-3)


@transaction.atomic
def _write_intervals(tariffs: Sequence[Tariff]) -> None:
    batch = Batch.objects.create(utility=Utility.objects.get(), regime="custom", kind="intervals", channel="command")
    meters = dict(Meter.objects.values_list("serial", "pk"))
    days = (
        (batch.pk, meters[tariff.code], day, list(map(_kilo, wh)), [], [], _kilo(sum(wh)), 0)
        for tariff in tariffs
        for day, wh in zip(YEAR, tariff.load_wh.reshape(-1, QUARTERS).tolist(), strict=True)
    )
    copy_rows(IntervalDay, ("batch_id", "meter_id", "date", "kwh", "kvarh", "estimated", "total", "gaps"), days)
    put_in_force(batch)


def _bill(tariffs: Sequence[Tariff]) -> dict[tuple[str, Period], tuple[Decimal, int]]:
    """Each invoice's total, and how many of its lines were rounded."""
    _found(tariffs)
    # A register's December closes on the first of January, and so takes a thirteenth run.
    for month in (*MONTHS, Period.month_of(YEAR.end)):
        bench.pliego(f"run_billing --utility OWN --period {month.start:%Y-%m} --issue-date {month.end}")
    priced = Count("lines__position", filter=Q(lines__quantity__gt=0) & ~Q(lines__concept="minimum"))
    issued = list(Document.objects.annotate(priced=priced))
    bench.drop("random_tariffs")
    if len(issued) != len(tariffs) * len(MONTHS):
        raise SystemExit(f"The runs issued {len(issued)} invoices for {len(tariffs)} contracts.")
    return {(each.tariff, each.span): (each.total, each.priced) for each in issued}


def measure(count: int) -> None:
    tariffs = [drawn_tariffs.draw(seed) for seed in range(TARIFFS)]
    invoices = _bill(tariffs)
    differences = []
    shares = []
    applied: Counter[str] = Counter()
    for tariff in tariffs:
        theirs = _pysam(tariff)
        for month, expected in zip(MONTHS, theirs["year1_monthly_utility_bill_w_sys"], strict=True):
            total, lines = invoices[tariff.code, month]
            # PySAM's floats would otherwise put an exact half cent just over its allowance.
            differences.append(round(abs(float(total) - expected), 8))
            shares.append(differences[-1] / (HALF_A_CENT * max(lines, 1)))
            if shares[-1] > 1:
                bench.fact(f"{tariff.code} in {month.start:%Y-%m}: PySAM has Q{expected:,.4f}", f"Q{total:,}")
        raised = np.subtract(theirs["year1_billing_demand_w_sys"], theirs["year1_monthly_peak_w_system"])
        applied["raised to the minimum"] += np.count_nonzero(theirs["year1_monthly_minimum_with_system"])
        applied["with demand raised by a ratchet"] += np.count_nonzero(raised > 0)
        applied["with a surplus of kWh"] += np.count_nonzero(theirs["year1_monthly_cumulative_excess_generation"])
        applied["that pay out a credit"] += np.count_nonzero(theirs["year1_true_up_credits"])
    for name, has in FEATURES.items():
        bench.fact(f"tariffs with {name}", f"{sum(bool(has(tariff)) for tariff in tariffs)} of {TARIFFS}")
    bench.fact("monthly bills compared", f"{len(shares):,}")
    for name, bills in applied.items():
        bench.fact(f"bills {name}", f"{bills:,}")
    bench.fact("largest difference", f"Q{max(differences):.4f}")
    bench.ratio("largest difference ÷ half a cent for each rounded line", max(shares), most=1)
