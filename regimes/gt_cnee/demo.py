"""A made-up distributor on sample prices: the last three months' bills, and the adjustments that follow from them."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils import timezone
from stdnum.gt import nit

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
from regimes.gt_cnee import demo_accounts, demo_prices, demo_self_producer, tariff_review
from regimes.gt_cnee.adjustments import computation, report
from regimes.gt_cnee.adjustments.sales import sales_in
from regimes.gt_cnee.fel import demo as fel_demo
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.rules.tariffs import SOCIAL, TARIFFS

CODE = "DEMO-GT"
SOURCE = "Valor de muestra"
QUARTER = demo_prices.QUARTER
ISSUE_DAY = 8
HOUSEHOLDS = 30
LIGHTING = "A-001"
# Two use little. The last is billed above SAT's limit for CF, so its invoices are not certified.
FINAL_CONSUMERS = ("H-003", "H-006", "H-010")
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
    fel_demo.write_samples(utility, samples)
    for name, contract in (("hogar", "H-001"), ("industria", "I-001"), ("autoproductor", demo_self_producer.CONTRACT)):
        write_file(
            samples / f"gt-{name}.pdf",
            pdf_of(Document.objects.filter(utility=utility, contract__code=contract).latest("pk")),
        )
    write_file(samples / "gt-pliego.pdf", pliego_presentation.pdf_of(versions.Version(utility, today)))
    adjustment = Adjustment.objects.filter(utility=utility).earliest("pk")
    write_file(samples / "gt-ajuste.pdf", report.pdf_of(adjustment))
    write_file(samples / "gt-ajuste.xlsx", report.xlsx_of(adjustment))
    return CODE


def _play(stage: Stage, today: date) -> None:
    quarter = Period(add_months(today.replace(day=1), -3), today.replace(day=1))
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
    demo_prices.enter(stage, quarter.start)
    columns = "contract customer tariff start contracted_kw cycle metering meter route municipality pf_notice"
    stage.load(
        "contracts",
        f"{columns} tax_id meter_digits address phone email home lighting_of",
        [(*row, *_particulars(number, row[0])) for number, row in enumerate(_contracts(quarter))],
    )
    fel_demo.rehearse(stage)
    stage.load("lamps", "contract valid_from lamp count watts", [(LIGHTING, "2014-01-01", "Sodio 100 W", 140, 115)])
    stage.load("readings", "meter date register value", _readings(quarter))
    stage.load("intervals", "meter start kwh kvarh", _intervals(quarter, utility.time_zone))
    demo_self_producer.move_in(stage, quarter.start)
    demo_accounts.set_policies(stage, quarter.start)
    for month in quarter.months():
        issued = month.start.replace(day=ISSUE_DAY)
        if month.end == quarter.end:
            tariff_review.review(utility, issued)
            stage.run(Run.Kind.VALIDATE, issued, month.start)
        # A month of intervals or of lamps is billed once it is over.
        stage.run(Run.Kind.BILL, issued, month.start)
        stage.run(Run.Kind.BILL, month.last, month.start)
        late = {demo_accounts.LATE_PAYER: 41 if month.start == quarter.start else 25, LIGHTING: None}
        stage.pay(month.start, after={**late, **dict.fromkeys(demo_accounts.DEBTORS)}, usually=20, today=today)
    _correct_a_reading(stage, quarter, today)
    demo_accounts.play(stage, today)
    stage.load(
        "purchases",
        "month energy_cost power_cost other_cost energy_kwh power_kw total_energy_kwh total_power_kw social",
        _purchases(utility, quarter),
    )
    author = User.objects.filter(username="demo-analyst").first()
    for kind, given in (
        (Adjustment.Kind.QUARTERLY, {"expected_kwh": Decimal(1_900_000), "yearly_rate": Decimal("0.1368")}),
        (Adjustment.Kind.SOCIAL, {"expected_kwh": Decimal(9000)}),
    ):
        day = add_months(quarter.start, -1)
        asked = computation.request(utility=utility, kind=kind, day=day, given=given, author=author)
        computation.compute(asked.pk, now=timezone.now())


def _correct_a_reading(stage: Stage, quarter: Period, today: date) -> None:
    """A shop's last demand was read too high, which brings it a credit note."""
    *_, (meter, day, register, kw) = (row for row in _readings(quarter) if row[0] == "MC-001")
    stage.load("readings", "meter date register value", [(meter, day, register, Decimal(kw) - 2)], name="correction")
    stage.run(Run.Kind.REBILL, today)


def _particulars(number: int, contract: str) -> tuple[Any, ...]:
    """A few homes are CF. The others have a made-up NIT."""
    is_home = contract.startswith("H-")
    digits = str(2_000_000 + number)
    return (
        "CF" if contract in FINAL_CONSUMERS else f"{digits}-{nit.calc_check_digit(digits)}",
        7,
        f"Calle de Muestra {number // 10 + 1}-{number % 10 * 2 + 10}, zona 1",
        f"5555-01{number:02}",
        "hogar@example.com" if contract == "H-001" else "",
        "yes" if is_home else "no",
        "Villa Muestra" if contract == LIGHTING else "",
    )


def _contracts(quarter: Period) -> Iterator[tuple[Any, ...]]:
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
        quarter.start,
        260,
        "monthly",
        "interval",
        "MI-001",
        "",
        "San Ejemplo",
        "",
    )
    yield LIGHTING, "Municipalidad de Villa Muestra", "AP", quarter.start, "", "monthly", "unmetered", "", "", "", ""


def _readings(quarter: Period) -> Iterator[tuple[Any, ...]]:
    """A year of history. The last household but one is misread in the last month, for the validation queue."""
    days = [add_months(quarter.end.replace(day=5), ahead - 13) for ahead in range(13)]
    for n in range(1, HOUSEHOLDS + 1):
        chance = random.Random(n)
        dial = 1000
        step = 2 if n % 10 == 0 else 1
        usual = {1: 340, 3: 50, 6: 75}.get(n) or chance.uniform(60, 520)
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


def _intervals(quarter: Period, time_zone: str) -> Iterator[tuple[Any, ...]]:
    chance = random.Random("intervals")
    for day in quarter:
        for start in starts_of(day, time_zone):
            kwh = (52 if day.weekday() < 5 and 7 <= start.hour < 19 else 18) * chance.uniform(0.85, 1.15)
            yield "MI-001", f"{start:%Y-%m-%d %H:%M}", f"{kwh:.2f}", f"{kwh * 0.35:.2f}"


def _purchases(utility: Utility, quarter: Period) -> Iterator[tuple[Any, ...]]:
    """In step with what was billed, so that the losses are plausible."""
    bought: dict[date, dict[bool, float]] = defaultdict(lambda: defaultdict(float))
    for sale in (each for each in sales_in(utility, quarter) if not TARIFFS[each.tariff].is_toll):
        kwh = sum(value for name, value in sale.quantities.items() if name.startswith("kwh"))
        is_social = sale.tariff == SOCIAL
        bought[sale.purchase_month][is_social] += float(kwh) * (1.17 if is_social else 1.09)
    for month, blocks in sorted(bought.items()):
        both = round(sum(blocks.values())) + 1
        for is_social, energy in blocks.items():
            kw = energy / (400 if is_social else 690)
            costs = (f"{cost:.2f}" for cost in (energy * 0.97, kw * 58, energy * 0.008))
            yield f"{month:%Y-%m}", *costs, round(energy), f"{kw:.1f}", both, round(both / 690), is_social
