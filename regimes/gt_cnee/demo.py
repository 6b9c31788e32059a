"""A made-up distributor on the real 2014 pliego: a quarter's bills, and the adjustment that follows from them."""

import math
import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils import timezone

from regime_kit.app import (
    Document,
    Run,
    Stage,
    User,
    Utility,
    pdf_of,
    pliego_presentation,
    starts_of,
    versions,
    write_file,
)
from regime_kit.rules import Period, add_months
from regimes.gt_cnee import demo_accounts, demo_self_producer, tariff_review
from regimes.gt_cnee.adjustments import computation, report
from regimes.gt_cnee.adjustments.sales import sales_in
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.rules.tariffs import SOCIAL, TARIFFS

CODE = "DEMO-GT"
SOURCE = "Valor de muestra"
QUARTER = Period(date(2014, 2, 1), date(2014, 5, 1))
HOUSEHOLDS = 30
# Tariff, contracted kW, load factor, and kVArh for each kWh.
BUSINESSES = (
    ("BTDP", 40, 0.45, 0.3),
    ("BTDFP", 25, 0.4, 0.7),
    ("BTH", 30, 0.5, 0.3),
    ("MTDP", 400, 0.7, 0.62),
    ("MTDFP", 300, 0.4, 0.3),
    ("PeajeFT_BT", 120, 0.5, 0.2),
    ("PeajeFT_MT", 600, 0.6, 0.2),
)


def tell(*, today: date, samples: Path) -> str:
    if not Utility.objects.filter(code=CODE).exists():
        _play(Stage(CODE, samples / "inputs" / "gt_cnee"), today)
    utility = Utility.objects.get(code=CODE)
    for name, contract in (("hogar", "H-001"), ("industria", "I-001"), ("autoproductor", demo_self_producer.CONTRACT)):
        write_file(
            samples / f"gt-{name}.pdf",
            pdf_of(Document.objects.filter(utility=utility, contract__code=contract).latest("pk")),
        )
    write_file(samples / "gt-pliego.pdf", pliego_presentation.pdf_of(versions.Version(utility, QUARTER.start)))
    adjustment = Adjustment.objects.filter(utility=utility).earliest("pk")
    write_file(samples / "gt-ajuste.pdf", report.pdf_of(adjustment))
    write_file(samples / "gt-ajuste.xlsx", report.xlsx_of(adjustment))
    return CODE


def _play(stage: Stage, today: date) -> None:
    stage.load(
        "utilities",
        "code name tax_id regime address sample late_interest",
        [
            (
                CODE,
                "Distribuidora de Muestra, S.A.",
                "1000000-3",
                "gt_cnee",
                "Calle de Muestra 1-00, zona 1",
                "yes",
                "yes",
            )
        ],
    )
    utility = stage.utility
    versions.adopt(utility=utility, template="CNEE-43-2014", author=None)
    own = [
        ("parameter", "lighting_levy_rate", "Villa Muestra", "0.13"),
        ("parameter", "lighting_levy_flat", "San Ejemplo", "30"),
        ("parameter", "lamp_hours", "", "12"),
        ("parameter", "PTP_social", "", "0.0026"),
        # The template's is a whole distributor's, which these few customers could never recover.
        ("parameter", "MR", "", "-170000"),
        ("charge", "fixed", SOCIAL, "14.50"),
        ("charge", "energy", SOCIAL, "1.70"),
    ]
    # The template's base prices end with the quarter. Samples that repeat them let the adjustment show its effect.
    stated = versions.contents(versions.Version(utility, QUARTER.start).pliego(), utility.regime)["parameter"]
    renewed = [("parameter", *name, value) for name, value in stated.items() if name.name in ("PEST", "PPST")]
    stage.load(
        "pliego",
        "part name scope value valid_from source standing",
        [(*row, day, SOURCE, "sample") for day, rows in ((QUARTER.start, own), (QUARTER.end, renewed)) for row in rows],
    )
    columns = "contract customer tariff start contracted_kw cycle metering meter route municipality pf_notice"
    stage.load(
        "contracts",
        f"{columns} tax_id meter_digits address email",
        [
            (*row, "CF", 7, "Dirección de muestra", "hogar@example.com" if row[0] == "H-001" else "")
            for row in _contracts()
        ],
    )
    stage.load("lamps", "contract valid_from lamp count watts", [("A-001", "2014-01-01", "Sodio 100 W", 140, 115)])
    stage.load("readings", "meter date register value", _readings())
    stage.load("intervals", "meter start kwh kvarh", _intervals(utility.time_zone))
    demo_self_producer.move_in(stage, QUARTER.start)
    demo_accounts.set_policies(stage, QUARTER.start)
    for month in QUARTER.months():
        if month.start.month == 4:
            tariff_review.review(utility, date(2014, 4, 15))
            stage.run(Run.Kind.VALIDATE, month.start.replace(day=10), month.start)
        stage.run(Run.Kind.BILL, month.last, month.start)
        late = {demo_accounts.LATE_PAYER: 41 if month.start == QUARTER.start else 25}
        stage.pay(month.start, after={**late, **dict.fromkeys(demo_accounts.DEBTORS)}, usually=20, today=today)
    demo_accounts.play(stage, today)
    stage.load(
        "purchases",
        "month energy_cost power_cost other_cost energy_kwh power_kw total_energy_kwh total_power_kw",
        _purchases(utility),
    )
    given = {"expected_kwh": Decimal(1_900_000), "yearly_rate": Decimal("0.1368")}
    author = User.objects.filter(username="demo-analyst").first()
    asked = computation.request(
        utility=utility, kind=Adjustment.Kind.QUARTERLY, day=date(2014, 1, 1), given=given, author=author
    )
    computation.compute(asked.pk, now=timezone.now())


def _contracts() -> Iterator[tuple[Any, ...]]:
    for n in range(1, HOUSEHOLDS + 1):
        cycle = "bimonthly" if n % 10 == 0 else "monthly"
        town = "San Ejemplo" if n % 3 == 0 else "Villa Muestra"
        yield (
            f"H-{n:03}",
            f"Hogar de muestra {n}",
            "BTS",
            "2013-01-01",
            "",
            cycle,
            "register",
            f"M-{n:03}",
            "R1",
            town,
            "",
        )
    for n, (tariff, kw, _, _) in enumerate(BUSINESSES, 1):
        notice = "2013-09-01" if tariff == "MTDP" else ""
        yield (
            f"C-{n:03}",
            f"Comercio de muestra {n}",
            tariff,
            "2013-01-01",
            kw,
            "monthly",
            "register",
            f"MC-{n:03}",
            "R2",
            "Villa Muestra",
            notice,
        )
    yield (
        "I-001",
        "Industria de muestra",
        "MTH",
        QUARTER.start,
        260,
        "monthly",
        "interval",
        "MI-001",
        "",
        "San Ejemplo",
        "",
    )
    yield "A-001", "Municipalidad de Villa Muestra", "AP", QUARTER.start, "", "monthly", "unmetered", "", "", "", ""


def _readings() -> Iterator[tuple[Any, ...]]:
    """A year of history. The last household but one is misread in April, for the validation queue."""
    days = [add_months(date(2013, 4, 5), ahead) for ahead in range(13)]
    for n in range(1, HOUSEHOLDS + 1):
        chance = random.Random(n)
        dial = 1000
        step = 2 if n % 10 == 0 else 1
        usual = 340 if n == 1 else chance.uniform(60, 520)
        for day in days[::step]:
            dial += round(usual * step * (1 + 0.15 * math.sin(day.month / 2)) * chance.uniform(0.9, 1.1))
            yield f"M-{n:03}", day, "kwh", dial + (20_000 if (n, day) == (HOUSEHOLDS - 1, days[-1]) else 0)
    for n, (tariff, kw, factor, reactive) in enumerate(BUSINESSES, 1):
        chance = random.Random(tariff)
        kwh = 0.0
        shares = (
            {"kwh_punta": 0.2, "kwh_intermedia": 0.55, "kwh_valle": 0.25} if TARIFFS[tariff].is_hourly else {"kwh": 1}
        )
        for day in days:
            peak = kw * chance.uniform(0.85, 0.99)
            kwh += peak * factor * 730
            for register, share in {**shares, "kvarh": reactive}.items():
                yield f"MC-{n:03}", day, register, round(kwh * share)
            yield f"MC-{n:03}", day, "kw_max", f"{peak:.1f}"


def _intervals(time_zone: str) -> Iterator[tuple[Any, ...]]:
    chance = random.Random("intervals")
    for day in QUARTER:
        for start in starts_of(day, time_zone):
            kwh = (52 if day.weekday() < 5 and 7 <= start.hour < 19 else 18) * chance.uniform(0.85, 1.15)
            yield "MI-001", f"{start:%Y-%m-%d %H:%M}", f"{kwh:.2f}", f"{kwh * 0.35:.2f}"


def _purchases(utility: Utility) -> Iterator[tuple[Any, ...]]:
    """In step with what was billed, so that the losses are plausible."""
    sales = sales_in(utility, QUARTER)
    for month in sorted({sale.purchase_month for sale in sales}):
        own = [sale for sale in sales if sale.purchase_month == month and not TARIFFS[sale.tariff].is_toll]
        kwh = round(
            float(sum(value for sale in own for name, value in sale.quantities.items() if name.startswith("kwh")))
            * 1.09
        )
        kw = round(kwh / 690)
        yield f"{month:%Y-%m}", f"{kwh * 0.97:.2f}", f"{kw * 58:.2f}", f"{kwh * 0.008:.2f}", kwh - 3000, kw - 8, kwh, kw
