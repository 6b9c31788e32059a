"""A random tariff with its one customer's year, and that tariff as rows of a schedule."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.values.periods import Period

# PySAM's year starts on a Monday, and has no 29 February.
YEAR = Period.year_of(date(2018, 1, 1))
QUARTERS = 96
# PySAM carries a band's credit to the next month's band at these weekday hours, and drops that of any other band.
ROLLOVER_HOURS = (0, 5, 11, 17)


class Season(NamedTuple):
    first_month: int
    # The band of each hour, from 1.
    weekday: list[int]
    weekend: list[int]


class Tiers(NamedTuple):
    limits: list[int]
    # One more than the limits.
    prices: list[float]


class Ratchet(NamedTuple):
    percent: int
    months: int
    least_kw: int


class NetMetering(NamedTuple):
    # Unused credit is paid for, or lapses, after this month.
    last_month: int
    payout: float


class Row(NamedTuple):
    concept: str
    quantity: str
    price: float | None = None
    kind: str = "charge"
    rate: str = ""
    when: str = ""


@dataclass(frozen=True)
class Tariff:
    code: str
    fixed: float
    seasons: list[Season]
    # By band. PySAM needs the same limits in every band, here and in `band_demand`.
    energy: dict[int, Tiers]
    # `months` or `days`.
    limits_per: str
    demand: Tiers | None
    band_demand: dict[int, Tiers]
    # With demand by band, it is on band 1 alone: PySAM bills every band that feeds a ratchet at the ratchet's demand.
    ratchet: Ratchet | None
    minimum: float
    net: NetMetering | None
    # In each quarter-hour of the year.
    load_wh: NDArray[np.int64]
    solar_wh: NDArray[np.int64]

    @property
    def is_banded(self) -> bool:
        return len(self.energy) > 1

    def season_of(self, month: int) -> Season:
        begun = [season for season in self.seasons if season.first_month <= month]
        return (begun or self.seasons)[-1]


def draw(seed: int) -> Tariff:
    chance = random.Random(seed)

    def has(odds: float) -> bool:
        return chance.random() < odds

    def price(least: float, most: float) -> float:
        return round(chance.uniform(least, most), 6)

    def limits(usual: float, most: int) -> list[int]:
        return sorted({1 + int(usual * chance.uniform(0.1, 1.3)) for _ in range(chance.randint(0, most))})

    def tiers(own_limits: list[int], least: float, most: float) -> Tiers:
        return Tiers(own_limits, [price(least, most) for _ in range(len(own_limits) + 1)])

    kw = 10 ** chance.uniform(0, 2.3)
    is_net = has(0.4)
    bands = range(1, 1 + (chance.randint(2, 4) if has(0.65) else 1))
    is_banded = len(bands) > 1
    limits_per = "days" if has(0.3) else "months"
    blocks = limits(kw * (24 if limits_per == "days" else 730) * (0.3 if is_net else 1), 3)
    demand = tiers(limits(2 * kw, 2), 20, 90) if has(0.6) else None
    band_limits = limits(2 * kw, 1)
    band_demand = {band: tiers(band_limits, 5, 40) for band in bands} if is_banded and has(0.5) else {}
    ratchet = Ratchet(chance.randint(60, 100), chance.randint(1, 11), int(kw * chance.uniform(0, 2)))
    usual_bill = kw * ((250 if is_net else 1100) + (110 if demand else 0) + 40 * len(band_demand))
    # PySAM pays out the whole meter's surplus, which with bands is not the credit that they have left.
    net = NetMetering(chance.randint(1, 12), 0 if is_banded else price(0.2, 0.9))
    noise = np.random.default_rng(seed)
    return Tariff(
        code=f"T{seed:03}",
        fixed=price(5, 300) if has(0.8) else 0,
        seasons=_seasons(chance, bands, keeps_order=is_net),
        energy={band: tiers(blocks, 0.6, 2.5) for band in bands},
        limits_per=limits_per,
        demand=demand,
        band_demand=band_demand,
        ratchet=ratchet if demand and has(0.5) else None,
        minimum=round(usual_bill * chance.uniform(0.6, 1.1), 2) if has(0.5) else 0,
        net=net if is_net else None,
        load_wh=_wh(noise, kw * (1 + 0.4 * _daily_wave(chance.uniform(0, 24)))),
        solar_wh=_wh(noise, (kw * chance.uniform(2, 4) if is_net else 0) * _daily_wave(12).clip(0)),
    )


def _seasons(chance: random.Random, bands: Sequence[int], *, keeps_order: bool) -> list[Season]:
    """With `keeps_order`, each of the rollover hours has the same band all year."""
    order = [*bands, *chance.choices(bands, k=len(ROLLOVER_HOURS) - len(bands))]
    chance.shuffle(order)
    seasons = []
    for month in sorted(chance.sample(range(1, 13), chance.randint(1, 3) if len(bands) > 1 else 1)):
        if not keeps_order:
            chance.shuffle(order)
        ends = zip(ROLLOVER_HOURS, (*ROLLOVER_HOURS[1:], 23), strict=True)
        weekday = _day([chance.randint(hour + 1, last) for hour, last in ends], [*order, chance.choice(bands)])
        weekend = _day(chance.sample(range(1, 24), 2), chance.choices(bands, k=3))
        seasons.append(Season(month, weekday, weekend))
    return seasons


def _day(changes: Sequence[int], bands: Sequence[int]) -> list[int]:
    return [bands[sum(change <= hour for change in changes)] for hour in range(24)]


def _daily_wave(peak_hour: float) -> NDArray[np.float64]:
    return np.cos(2 * np.pi * (np.arange(QUARTERS) / QUARTERS - peak_hour / 24))


def _wh(noise: np.random.Generator, usual_kw: NDArray[np.float64]) -> NDArray[np.int64]:
    """Months differ widely, so that blocks, minimums, ratchets and credits apply in some and not in others."""
    by_day = np.repeat(noise.uniform(0.5, 1.5, 12), [month.days for month in YEAR.months()])
    kw = np.outer(by_day, usual_kw) * noise.uniform(0.6, 1.4, (YEAR.days, QUARTERS))
    return (kw.ravel() * 250).astype(np.int64)


def rows(tariff: Tariff) -> Iterator[Row]:
    if tariff.fixed:
        yield Row("fixed", "months", tariff.fixed)
    yield from _energy_rows(tariff)
    yield from _demand_rows(tariff)
    if tariff.minimum:
        yield Row("minimum", f"max(0, {tariff.minimum} * months - above)", rate="1")
    if tariff.net and tariff.net.payout:
        yield Row("payout", "left_1", -tariff.net.payout, when=_is_last_month(tariff.net))


def _is_last_month(net: NetMetering) -> str:
    """A period between readings is of its closing reading's month."""
    return f"month = {net.last_month % 12 + 1}"


def _energy_rows(tariff: Tariff) -> Iterator[Row]:
    for band in tariff.energy:
        scope = f"[b{band}]" if tariff.is_banded else ""
        if tariff.net:
            owed = f"kwh{scope} - kwh_export{scope} - previous[credit_{band}]"
            yield Row(f"use_{band}", f"max(0, {owed})", kind="working")
            yield Row(f"left_{band}", f"max(0, -({owed}))", kind="working")
            yield Row(f"credit_{band}", f"if({_is_last_month(tariff.net)}, 0, left_{band})", kind="balance")
        else:
            yield Row(f"use_{band}", f"kwh{scope}", kind="working")
    yield Row("use", " + ".join(f"use_{band}" for band in tariff.energy), kind="working")
    for band, tiers in tariff.energy.items():
        for row in _tier_rows(f"energy_{band}", "use", tiers, f" * {tariff.limits_per}"):
            # As in PySAM, blocks are of the whole use, and each is shared among the bands in proportion to theirs.
            yield row._replace(quantity=f"{row.quantity} * use_{band} / use", when="use > 0")


def _demand_rows(tariff: Tariff) -> Iterator[Row]:
    whole = "kw_max"
    by_band = {band: f"kw_max[b{band}]" for band in tariff.band_demand}
    if ratchet := tariff.ratchet:
        peak = by_band.get(1, whole)
        earlier = f"{ratchet.percent} / 100 * highest({peak}, {ratchet.months})"
        yield Row("ratcheted", f"max({peak}, {earlier}, {ratchet.least_kw})", kind="working")
        whole = by_band[1] = "ratcheted"
    if tariff.demand:
        yield from _tier_rows("demand", whole, tariff.demand)
    for band, tiers in tariff.band_demand.items():
        yield from _tier_rows(f"band_demand_{band}", by_band[band], tiers)


def _tier_rows(concept: str, quantity: str, tiers: Tiers, times: str = "") -> Iterator[Row]:
    since = "0"
    for place, limit in enumerate(tiers.limits):
        until = f"{limit}{times}"
        yield Row(f"{concept}_{place}", f"block({quantity}, {since}, {until})", tiers.prices[place])
        since = until
    yield Row(f"{concept}_rest", f"max(0, {quantity} - {since})", tiers.prices[-1])
