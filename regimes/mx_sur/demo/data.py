"""The demo's input files. Every name, quantity and market price is made up, and its nodes are not CENACE's."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from regime_kit.app import Sheet, sheet_bytes
from regime_kit.rules import DAY, Period, ValueBook, add_months
from regimes.mx_sur.rules.market import MARKETS, hours_of

UTILITY = "DEMO-SUR"
DIVISION = "Jalisco"
SOURCE = "Valor de muestra"
LAST_FILING_MONTH = date(2027, 1, 1)
LOSS_FACTOR = 1.06
COSTS = {
    "Servicios Conexos en el MDA": 9000,
    "Sobrecobro por pérdidas marginales en el MDA": -7000,
    "Vigilancia del Mercado": 400,
}


@dataclass(frozen=True)
class SampleLoad:
    code: str
    service: str
    customer: str
    tax_id: str
    name: str
    tariff: str
    kw: int
    kv: str
    node: str
    start: date
    end: date | None
    discount: str = ""


def filing_month(today: date) -> date:
    """Of the first service's package. That service stays within the shipped rates, however late the demo is run."""
    return min(add_months(today.replace(day=1), -2), LAST_FILING_MONTH)


def sample_loads(today: date) -> list[SampleLoad]:
    """Four services, placed so that the board shows a filed, a late, a pending and an ongoing one."""

    def day(months_ago: int, number: int) -> date:
        return add_months(today.replace(day=number), -months_ago)

    def filed(months_ago: int, number: int) -> date:
        return add_months(filing_month(today).replace(day=number), -months_ago)

    hotels = "S-001", "Hoteles de Muestra, S.A. de C.V.", "HMU100101AB1"
    mine = "S-002", "Minera de Muestra, S.A.", "MMU100101CD2"
    glass = "S-003", "Vidriera de Muestra, S.A. de C.V.", "VMU100101EF3"
    cold = "S-004", "Frigoríficos de Muestra, S.A.", "FMU100101GH4"
    return [
        SampleLoad("CC-101", *hotels, "Torre Playa", "GDMTH", 1500, "13.8", "99MUA-115", filed(3, 10), filed(1, 20)),
        SampleLoad(
            "CC-102", *hotels, "Centro de convenciones", "DIST", 5200, "115", "99MUB-115", filed(2, 7), filed(1, 20)
        ),
        SampleLoad("CC-201", *mine, "Planta de beneficio", "DIT", 10200, "230", "99MUC-230", day(3, 1), day(2, 15)),
        SampleLoad("CC-301", *glass, "Horno 2", "DIST", 4100, "115", "99MUB-115", day(1, 4), today - 3 * DAY, "0.03"),
        SampleLoad("CC-401", *cold, "Almacén norte", "GDMTH", 2300, "23", "99MUA-115", day(2, 12), None),
    ]


def _csv(header: str, rows: Any) -> bytes:
    return sheet_bytes(Sheet("", header.split(), rows), file_format="csv")


def _figure(value: float, places: int) -> str:
    return f"{value:.{places}f}"


def utilities() -> bytes:
    row = (UTILITY, "Suministradora de Muestra, S.A. de C.V.", "SMU100101JK5", "mx_sur", 20)
    return _csv(
        "code name tax_id regime payment_days address sample",
        [(*row, "Avenida de Muestra 100, Guadalajara, Jalisco", "yes")],
    )


def contracts(loads: list[SampleLoad]) -> bytes:
    header = "contract service customer tax_id load_name tariff contracted_kw voltage_kv node start end discount"
    rows = [
        (*vars(load).values(), "SIN", DIVISION, "Occidental", f"Calle de Muestra {load.code[3:]}, Zapopan, Jalisco")
        for load in loads
    ]
    return _csv(f"{header} system division control_region address", rows)


def parameters(first: date, *, last: date | None = None, shipped: ValueBook | None = None) -> bytes:
    """Sample rates, for the months from `first` to `last` that the shipped ones do not reach."""
    values = [
        ("uma", "", "100.00"),
        ("cel_requirement", "", "0.12"),
        ("capacity_price", "SIN", "2500000"),
        ("transmission", "ge220", "0.08"),
        ("transmission", "lt220", "0.18"),
        ("distribution", f"{DIVISION}/GDMTH", "150.00"),
        ("load_factor", "GDMTH", "0.57"),
        ("cenace", "", "8.00"),
        ("ancillary", "", "0.006"),
        ("vat", "", "0.16"),
        *(
            ("supplier_charge", f"{DIVISION}/{tariff}", value)
            for tariff, value in (("GDMTH", 400), ("DIST", 1100), ("DIT", 1200))
        ),
    ]
    rows = []
    for name, scope, value in values:
        # §2.2 takes the last capacity price known.
        find = shipped and (shipped.latest if name == "capacity_price" else shipped.at)
        months = Period(first, (last or first) + DAY).months()
        if lacking := [month.start for month in months if not (find and find(name, scope, month.start))]:
            since = lacking[0].replace(month=1, day=1) if name == "capacity_price" else lacking[0].replace(day=1)
            rows.append((name, scope, value, since, SOURCE, "sample"))
    return _csv("name scope value valid_from source standing", rows)


def prices(loads: list[SampleLoad], days: Period) -> Iterator[tuple[str, bytes]]:
    for market in MARKETS:
        chance = random.Random(market)
        rows = []
        for day in days:
            level = 900 + 180 * math.sin(day.toordinal() / 5) + chance.uniform(-60, 60)
            for node in sorted({load.node for load in loads}):
                for hour in hours_of(day, "SIN"):
                    price = level * (1 + 0.3 * math.sin((hour - 13) / 24 * math.tau)) + chance.uniform(-40, 40)
                    rows.append((day, hour, node, _figure(price, 2)))
        yield f"precios de muestra SIN {market}.csv", _csv("Fecha Hora Nodo Precio", rows)


def settlements(load: SampleLoad, days: list[date], *, number: int = 0, scale: float = 1) -> list[tuple[Any, ...]]:
    rows = []
    for day in days:
        chance = random.Random(f"{load.code}{day}")
        level = load.kw / 1000 * (0.45 if day.weekday() >= 5 else 0.62) * chance.uniform(0.93, 1.07)
        for hour in hours_of(day, "SIN"):
            planned = level * (1 + 0.22 * math.sin((hour - 9) / 24 * math.tau))
            metered = planned * chance.uniform(0.92, 1.09) * scale
            energies = planned * LOSS_FACTOR, metered, metered * LOSS_FACTOR
            rows.append((load.code, day, hour, number, *(_figure(mwh, 3) for mwh in energies)))
    return rows


def settlements_file(rows: list[tuple[Any, ...]]) -> bytes:
    return _csv("contract date hour settlement mda_mwh metered_mwh settled_mwh", rows)


def market_charges(days: Period) -> bytes:
    chance = random.Random("charges")
    rows = []
    for day in days:
        supplied = Decimal(chance.randrange(900_000, 1_200_000)) / 1000
        rows += [
            (day, 0, name, _figure(usual * chance.uniform(0.6, 1.4), 2), supplied) for name, usual in COSTS.items()
        ]
    return _csv("date settlement concept amount supplier_mwh", rows)


def days_from(first: date, count: int) -> list[date]:
    return [first + timedelta(days=offset) for offset in range(count)]
