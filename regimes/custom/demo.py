"""A made-up village cooperative that sells water and power on tariffs of its own, billed up to last month."""

import random
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from regime_kit.app import SAMPLE, Document, Run, Stage, Utility, pdf_of, starts_of, write_file
from regime_kit.rules import Period, add_months

CODE = "DEMO-COOP"
MONTHS = 3
HOMES = 8
DISTRICTS = ("Centro", "Ribera")
ROW_COLUMNS = "tariff concept kind label quantity unit rate when taxed payee"
ROWS = (
    ("AGUA", "block_1", "", "Agua, hasta 15 m³", "block(m3, 0, 15 * months)", "m³", "", "", "", ""),
    ("AGUA", "block_2", "", "Agua, más de 15 m³", "max(0, m3 - 15 * months)", "m³", "", "m3 > 15 * months", "", ""),
    (
        "AGUA",
        "least",
        "",
        "Ajuste al mínimo",
        "price[least] * months - above",
        "",
        "1",
        "above < price[least] * months",
        "",
        "",
    ),
    (
        "AGUA",
        "sewer",
        "",
        "Alcantarillado",
        "above",
        "PEN",
        "alcantarillado[@distrito]",
        "",
        "no",
        "Municipalidad de Muestra",
    ),
    ("HORARIA", "energy_base", "", "Energía fuera de punta", "kwh[base]", "kWh", "", "", "", ""),
    ("HORARIA", "energy_punta", "", "Energía en punta", "kwh[punta]", "kWh", "", "", "", ""),
    ("HORARIA", "demand", "", "Demanda facturable", "max(kw_max, 0.8 * highest(kw_max, 11))", "kW", "", "", "", ""),
    ("*", "rounding", "", "Redondeo", "round(total, 1) - total", "", "1", "", "no", ""),
)
PRICES = (
    ("AGUA", "block_1", "1.45"),
    ("AGUA", "block_2", "2.80"),
    ("AGUA", "least", "12"),
    ("HORARIA", "energy_base", "0.31"),
    ("HORARIA", "energy_punta", "0.47"),
    ("HORARIA", "demand", "38.50"),
)
BANDS = (("all", "00:00", "base"), ("weekday", "18:00", "punta"), ("weekday", "23:00", "base"))


def tell(*, today: date, samples: Path) -> str:
    if not Utility.objects.filter(code=CODE).exists():
        _play(Stage(CODE, samples / "inputs" / "custom"), today)
    invoice = Document.objects.filter(utility__code=CODE, contract__code="AG-001").latest("pk")
    write_file(samples / "cooperativa-agua.pdf", pdf_of(invoice))
    return CODE


def _play(stage: Stage, today: date) -> None:
    billed = Period(add_months(today.replace(day=1), -MONTHS), today.replace(day=1))
    since = add_months(billed.start, -1)
    stage.load(
        "utilities",
        "code name tax_id regime country priced_on address sample",
        [(CODE, "Cooperativa de Muestra", "20000000001", "custom", "PE", "by_day", "Plaza de Muestra 1", "yes")],
    )
    dated = "valid_from source standing"
    stage.load("schedule", f"{ROW_COLUMNS} {dated}", [(*row, since, *SAMPLE) for row in ROWS])
    stage.load("bands", "tariff valid_from days start band", [("HORARIA", since, *band) for band in BANDS])
    stage.load("charges", f"tariff concept value {dated}", [(*price, since, *SAMPLE) for price in PRICES])
    parameters = [("vat", "", "0.18"), *zip(["alcantarillado"] * 2, DISTRICTS, ("0.40", "0.25"), strict=True)]
    stage.load("parameters", f"name scope value {dated}", [(*each, since, *SAMPLE) for each in parameters])
    homes = [
        (f"AG-{n:03}", f"Socio de muestra {n}", "AGUA", "2020-01-01", "register", f"MA-{n:03}", DISTRICTS[n % 2], "CF")
        for n in range(1, HOMES + 1)
    ]
    mill = ("LZ-001", "Molino de muestra", "HORARIA", billed.start, "interval", "ML-001", "", "CF")
    stage.load("contracts", "contract customer tariff start metering meter distrito tax_id", [*homes, mill])
    stage.load("readings", "meter date register value", _readings(since))
    stage.load("intervals", "meter start kwh", _intervals(billed, stage.utility.time_zone))
    for month in billed.months():
        stage.run(Run.Kind.BILL, month.last, month.start)
        stage.pay(month.start, after={"AG-002": None}, usually=10, today=today)


def _readings(since: date) -> Iterator[tuple[Any, ...]]:
    for n in range(1, HOMES + 1):
        chance = random.Random(n)
        dial = 300
        for ahead in range(MONTHS + 1):
            dial += round((25 - 2.5 * n) * chance.uniform(0.85, 1.15))
            yield f"MA-{n:03}", add_months(since, ahead).replace(day=20), "m3", dial


def _intervals(billed: Period, time_zone: str) -> Iterator[tuple[Any, ...]]:
    """The mill is busy in the first month only, so that the ratchet shows in the others."""
    chance = random.Random("mill")
    for day in billed:
        working = 9 if day.month == billed.start.month else 5
        for start in starts_of(day, time_zone):
            kwh = (working if day.weekday() < 5 and 8 <= start.hour < 20 else 2) * chance.uniform(0.9, 1.1)
            yield "ML-001", f"{start:%Y-%m-%d %H:%M}", f"{kwh:.2f}"
