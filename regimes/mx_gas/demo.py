"""A made-up distributor's last three months: estimates, a true-up, and a transport customer out of balance."""

import math
import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils import timezone

from regime_kit.app import (
    SAMPLE,
    Contract,
    Document,
    Run,
    Stage,
    Utility,
    outbox,
    pdf_of,
    stamping,
    workflow,
    write_file,
)
from regime_kit.rules import DAY, Period, add_months
from regimes.mexico.cfdi import demo
from regimes.mx_gas import evidence
from regimes.mx_gas.requests import meters
from regimes.mx_gas.transport import balances, nominations

CODE = "DEMO-GAS"
HOMES = 12
BILLED_MONTHS = 3
FIRM = ("Cerámicas de Muestra, S.A. de C.V.", "CMU100101AB1")
RESERVED = {"T-001": 1000, "T-002": 600}
PRICES = {
    "RES": {"service": "72.33", "distribution": "100.8136", "capacity": "76.1477", "use": "24.6660"},
    "COM": {"service": "410.00", "distribution": "84.50", "capacity": "63.40", "use": "21.10"},
    "IND": {"service": "6200.00", "capacity": "12.60", "use": "3.10", "overrun": "50.00"},
}
FEES = {"collection": 78, "reconnection": 390, "returned_cheque": 250, "connection": 3200, "connection_metre": 95}


def tell(*, today: date, samples: Path) -> str:
    if not Utility.objects.filter(code=CODE).exists():
        _play(Stage(CODE, samples / "inputs" / "mx_gas"), today)
    demo.write_samples(Utility.objects.get(code=CODE), samples, "gas")
    documents = Document.objects.filter(utility__code=CODE)
    for name, contract in (("estimada", "C-001"), ("ajuste", "H-001"), ("transporte", "T-001")):
        write_file(samples / f"gas-{name}.pdf", pdf_of(documents.filter(contract__code=contract).latest("pk")))
    estimated = documents.filter(contract__code="H-001", measures__has_key="estimate").earliest("pk")
    write_file(samples / "gas-expediente.zip", evidence.file_of(estimated))
    return CODE


def _play(stage: Stage, today: date) -> None:
    now = today.replace(day=1)
    first = add_months(now, -BILLED_MONTHS)
    contacts = ("Avenida de Muestra 100, Ciudad de México", "55 0000 0000", "800 000 0000")
    stage.load(
        "utilities",
        "code name tax_id regime payment_days sample late_interest address phones emergency_phone",
        [(CODE, "Gas de Muestra, S.A. de C.V.", "GMU100101AB1", "mx_gas", 15, "yes", "yes", *contacts)],
    )
    since = add_months(first, -2)
    stage.load(
        "parameters", "name scope valid_from value source standing", [(*row, *SAMPLE) for row in _parameters(since)]
    )
    stage.load(
        "charges",
        "tariff concept above value valid_from source standing",
        [(*row, since, *SAMPLE) for row in _charges()],
    )
    columns = "contract customer tax_id tariff start cycle modality use meter pressure_factor reserved_gj_day basis"
    stage.load(
        "contracts",
        f"{columns} negotiated_tariff email zone address",
        [(*row, "Ciudad de México", "Dirección de muestra") for row in _contracts(first)],
    )
    demo.rehearse(stage)
    missed = {"MC-001": add_months(now, -1).replace(day=5), "MH-001": add_months(now, -2).replace(day=5)}
    stage.load("readings", "meter date register value", (row for row in _readings(now) if missed.get(row[0]) != row[1]))
    stage.load(
        "missed_readings",
        "meter date reason second_visit evidence",
        [(meter, day, "Sin acceso al medidor", day + 3 * DAY, "Aviso de muestra") for meter, day in missed.items()],
    )
    utility = stage.utility
    for contract in Contract.objects.filter(utility=utility, code__in=RESERVED):
        for month in Period(first, add_months(now, 1)).months():
            wanted = {day: _ordered(contract.code, day) for day in month}
            received = month.start - 20 * DAY
            nominations.nominate(contract, month.start, wanted, received_at=nominations.start_of(received), author=None)
    following = Period.month_of(add_months(now, 1))
    if nominations.start_of(following.start) > timezone.now() + nominations.CHANGE_NOTICE:
        wanted = {day: _ordered("T-002", day) for day in following}
        contract = Contract.objects.get(utility=utility, code="T-002")
        nominations.nominate(contract, following.start, wanted, received_at=timezone.now(), author=None)
    stage.load("daily_flows", "contract date injected_gj delivered_gj", _flows(Period(first, today)))
    for month in Period(first, now).months():
        stage.run(Run.Kind.BILL, month.end, month.start)
        stage.pay(month.start, after={"H-003": 24, "H-005": None}, usually=10, today=today)
    list(balances.watch(utility, today))
    list(meters.order_verifications(utility, today))
    workflow.open_request(
        utility=utility,
        type_code="new_service",
        contract=None,
        applicant="Solicitante de muestra",
        channel="counter",
        description="Pide servicio para una panadería.",
        received=today - 2 * DAY,
        author=None,
    )
    stamping.drain(utility)
    list(outbox.send_all(utility, today))


def _parameters(since: date) -> Iterator[tuple[Any, ...]]:
    for name, value in {"vat": "0.16", "system_capacity": 2500, "load_factor": "0.55", "approval_limit": 5000}.items():
        yield name, "", since, value
    yield "pass_through", "Derechos municipales (muestra)", since, "0.85"
    for month in (add_months(since, ahead) for ahead in range(BILLED_MONTHS + 3)):
        chance = random.Random(month.month)
        yield "calorific_value", "", month, f"{chance.uniform(0.0368, 0.0386):.6f}"
        yield "gas_price", "acquisition", month, f"{chance.uniform(52, 74):.4f}"
        yield "gas_price", "transport", month, f"{chance.uniform(21, 27):.4f}"
        yield "tiie", "", month, f"{chance.uniform(7, 8):.4f}"


def _charges() -> Iterator[tuple[Any, ...]]:
    for tariff, prices in PRICES.items():
        yield from ((tariff, concept, "", value) for concept, value in (prices | FEES).items())
    yield from (
        ("COM", concept, 20, value)
        for concept, value in (("distribution", "61.20"), ("capacity", "45.90"), ("use", "15.30"))
    )
    yield "CONV-01", "capacity", "", "10.90"


def _contracts(first: date) -> Iterator[tuple[Any, ...]]:
    transport = ("IND", first, "monthly", "transport", "industrial", "", "")
    other = ("Vidrio de Muestra, S.A.", "VMU100101AB1")
    yield "T-001", *FIRM, *transport, RESERVED["T-001"], "firm", "", "planta@example.com"
    yield "T-002", *other, *transport, RESERVED["T-002"], "interruptible", "CONV-01", ""
    start = add_months(first, -56)
    yield (
        "C-001",
        *FIRM,
        "COM",
        start,
        "monthly",
        "bundled",
        "commercial",
        "MC-001",
        "0.7914",
        "",
        "",
        "",
        "planta@example.com",
    )
    for n in range(1, HOMES + 1):
        holder = (f"Hogar de muestra {n}", "XAXX010101000")
        cycle = "bimonthly" if n % 4 == 0 else "monthly"
        yield (
            f"H-{n:03}",
            *holder,
            "RES",
            start,
            cycle,
            "bundled",
            "residential",
            f"MH-{n:03}",
            "0.8024",
            "",
            "",
            "",
            "",
        )


def _readings(now: date) -> Iterator[tuple[Any, ...]]:
    """The business has a history long enough for the model, and uses a little less each year."""
    for n in range(HOMES + 1):
        chance = random.Random(n)
        dial = 1000
        step = 2 if n and n % 4 == 0 else 1
        usual = chance.uniform(18, 45) if n else 900
        for ago in range(17 if n else 58, 0, -step):
            day = add_months(now, -ago).replace(day=5)
            dial += round(
                usual * step * (1 + 0.3 * math.cos(day.month * math.pi / 6)) * chance.gauss(1 + ago / 200, 0.03)
            )
            yield f"MH-{n:03}" if n else "MC-001", day, "m3", dial


def _ordered(code: str, day: date) -> Decimal:
    return Decimal(RESERVED[code] * (9 if day.weekday() < 5 else 6) // 10)


def _flows(span: Period) -> Iterator[tuple[Any, ...]]:
    """The firm user overruns on each 9th, and has lately taken more than it injects."""
    for code in RESERVED:
        chance = random.Random(code)
        for day in span:
            injected = float(_ordered(code, day))
            delivered = injected * chance.uniform(0.96, 1.04)
            if code == "T-001" and day.day == 9:
                injected = delivered = 1150
            delivered += 130 * (code == "T-001" and (span.end - day).days < 4)
            yield code, day, f"{injected:.1f}", f"{delivered:.1f}"
