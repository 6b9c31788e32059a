"""A made-up retailer: every stratum, a year of costs with a publication due, and what its remuneration needs."""

import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from regime_kit.app import (
    SAMPLE,
    Contract,
    Document,
    Run,
    Stage,
    Utility,
    latest_revision,
    outbox,
    pdf_of,
    workflow,
    write_file,
)
from regime_kit.rules import DAY, Period, add_months, month_name, rounded
from regimes.co_creg import stored
from regimes.co_creg.costs import sheet
from regimes.co_creg.identity import ANYONE
from regimes.co_creg.imports.records import recognised
from regimes.co_creg.rules.hourly import HOURS
from regimes.co_creg.rules.market import READING_COST
from regimes.co_creg.rules.quality import year_in_effect

CODE = "DEMO-CO"
BILLED_MONTHS = 4
BASE_YEAR = 2023
# Each month's cost as a share of the first's. Every third moves 3 % or more, and the last is not yet published.
TREND = (
    "1",
    "1.012",
    "1.021",
    "1.034",
    "1.041",
    "1.055",
    "1.068",
    "1.060",
    "1.046",
    "1.033",
    "1.044",
    "1.058",
    "1.071",
)
PARTS = {"1": (330, 52, 262, 98, 61, 24), "2": (330, 52, 178, 71, 27, 24)}
# Tariff, level, altitude, subnormal, exempt, cycle, pricing, and usual kWh a month.
USERS = (
    ("E2", 1, 1500, "no", "no", "monthly", "mean", 165),
    ("E1", 1, 20, "yes", "no", "monthly", "mean", 210),
    ("E1", 1, 2600, "no", "no", "bimonthly", "mean", 95),
    ("E2", 1, 400, "no", "no", "monthly", "mean", 150),
    ("E3", 1, 1500, "no", "no", "monthly", "mean", 180),
    ("E4", 1, 1500, "no", "no", "monthly", "mean", 220),
    ("E6", 1, 1500, "no", "no", "monthly", "mean", 390),
    ("COM", 1, 1500, "no", "no", "monthly", "mean", 1100),
    ("IND", 2, 1500, "no", "yes", "monthly", "bands", 9000),
    ("OFI", 1, 1500, "no", "no", "monthly", "mean", 700),
)
# Invoices a year, and pesos of cost for each. One is an outlier.
MARKETS = {
    "": (1_800_000, 9200),
    "Norte": (950_000, 9900),
    "Sur": (2_400_000, 8700),
    "Centro": (5_100_000, 8100),
    "Llanos": (610_000, 10400),
    "Islas": (120_000, 31000),
}
OWN_INPUTS: dict[str, dict[str, Any]] = {
    "": {
        "CUC": "668.40",
        "VTF": 310 * 10**9,
        "RCAE": "0.06",
        "CFF": "0.0012",
        "surplus": 0,
        "Sub1": 9 * 10**9,
        "Sub2": 2 * 10**9,
    }
    | {
        "N": "2.5",
        "M": 1,
        "EA1": "0.135",
        "EA2": "0.09",
        "billing": 80 * 10**9,
        "ACS_step": "0.05",
        "late_interest_rate": "0.005",
    }
    | {"T0": "47.10", "approval_limit": 500_000},
    "E1": {"Ncut": 4100, "PFT": 68000},
    "E2": {"Ncut": 2600, "PFT": 91000},
    "COM": {"Ncut": 380, "PFT": 640000},
    "T": {"ipp_base": 165},
    "D": {"ipp_base": 165},
    "1": {"D0": "237.50"},
    "2": {"D0": "161.30"},
    "complaints": {"quality_base": 30},
    "billing": {"quality_base": "2.5"},
    "calls": {"quality_target": 70},
}
# Type, user, channel, days ago, days to answer, outcome.
CLAIMS = (
    ("billing_claim", 5, "email", 88, 4, "upheld"),
    ("suspension_claim", 2, "phone", 70, 6, "rejected"),
    ("reconsideration", 2, "letter", 62, 6, "rejected"),
    ("appeal", 2, "letter", 55, 30, "rejected"),
    ("other_claim", 8, "social", 20, 2, "partly_upheld"),
)


def tell(*, today: date, samples: Path) -> str:
    if not Utility.objects.filter(code=CODE).exists():
        _play(Stage(CODE, samples / "inputs" / "co_creg"), today)
    utility = Utility.objects.get(code=CODE)
    revision = latest_revision()
    write_file(
        samples / "colombia-factura.pdf",
        pdf_of(Document.objects.filter(utility=utility, contract__code="U-001").latest("pk")),
    )
    write_file(
        samples / "colombia-tarifas.pdf",
        sheet.paper(utility, stored.tariffs(utility, revision), stored.hours(utility, revision), today).pdf(),
    )
    return CODE


def _play(stage: Stage, today: date) -> None:
    now = today.replace(day=1)
    months = [add_months(now, ago) for ago in range(1 - len(TREND), 1)]
    first = add_months(now, -BILLED_MONTHS)
    stage.load(
        "utilities",
        "code name tax_id regime payment_days sample address phones collection_number how_to_pay",
        [
            (
                CODE,
                "Energía de Muestra S.A. E.S.P.",
                "900000000-5",
                "co_creg",
                15,
                "yes",
                "Calle de Muestra 1, Medellín",
                "604 000 0000",
                "7700000000002",
                "En el Banco de Muestra y sus corresponsales, con el código de barras (de muestra).",
            )
        ],
    )
    stage.load(
        "parameters", "name scope valid_from value source standing", [(*row, *SAMPLE) for row in _parameters(months)]
    )
    # The year before was not recorded here.
    last = date(year_in_effect(now) + 2, 1, 31)
    stage.load(
        "parameters", "name valid_from valid_until value source standing", [("missed", months[0], last, 1, *SAMPLE)]
    )
    stage.load("hourly_costs", "level month hour band G load frontier_load", _hours(months[6:]))
    stage.load("unit_costs", "level month G T D Cv PR R COT published_date", _costs(months))
    before = month_name(months[-2])
    stage.load(
        "wholesale",
        "month reference kwh amount corrects",
        [
            (before, "Contratos", 24_000_000, "8280000000.00", ""),
            (before, "Bolsa", 5_000_000, "1950000000.00", ""),
            (before, "Nota débito", 120_000, "52800000.00", month_name(months[-3])),
        ],
    )
    stage.load("icr_costs", "market year concept amount", _expenses())
    stage.load(
        "contracts",
        "contract customer tax_id start meter address tariff level altitude_m subnormal exempt cycle pricing",
        [
            (
                f"U-{n:03}",
                f"Usuario de muestra {n}",
                ANYONE,
                months[0],
                f"MU-{n:03}",
                "Dirección de muestra",
                *user[:-1],
            )
            for n, user in enumerate(USERS, 1)
        ],
    )
    stage.load("readings", "meter date register value", _readings(months[:-1]))
    for month in Period(first, now).months():
        stage.run(Run.Kind.BILL, month.start.replace(day=22), month.start)
        stage.pay(month.start, after={"U-004": None}, usually=9, today=today)
    stage.load("calls", "reference date seconds answered_by returned", _calls(Period(first, today)))
    for kind, n, channel, ago, days, outcome in CLAIMS:
        contract = Contract.objects.get(utility=stage.utility, code=f"U-{n:03}")
        received = today - ago * DAY
        claim = workflow.open_request(
            utility=stage.utility,
            type_code=kind,
            contract=contract,
            channel=channel,
            description="Reclamación de muestra.",
            received=received,
            author=None,
        )
        workflow.conclude(
            claim, outcome=outcome, resolution="Respuesta de muestra.", day=received + days * DAY, author=None
        )
    list(outbox.send_all(stage.utility, today))


def _parameters(months: list[date]) -> Iterator[tuple[Any, ...]]:
    since = add_months(months[0], -1)
    yield "ipc", "", date(BASE_YEAR, 12, 1), 138
    for ahead, month in enumerate([since, *months[:-1]]):
        yield "ipc", "", month, f"{150 + ahead * 0.62:.2f}"
        yield "ipp", "", month, f"{188 + ahead * 0.55:.2f}"
    yield from ((name, scope, since, value) for scope, own in OWN_INPUTS.items() for name, value in own.items())
    for place, (market, (invoices, _)) in enumerate(MARKETS.items()):
        yield "Fact", market, since, invoices
        yield from [] if market == "Llanos" else [("eta", market, since, f"0.9{place}")]


def _costs(months: list[date]) -> Iterator[tuple[Any, ...]]:
    for level, (generation, *others) in PARTS.items():
        for place, (month, trend) in enumerate(zip(months, TREND, strict=True)):
            parts = [rounded(each * (1 + Decimal(place) / 250)) for each in others]
            rest = rounded((generation + sum(others)) * Decimal(trend)) - sum(parts)
            yield (
                level,
                month_name(month),
                rest,
                *parts,
                "12.50",
                month.replace(day=16) if place % 3 == 0 and month != months[-1] else "",
            )


def _hours(months: list[date]) -> Iterator[tuple[Any, ...]]:
    for month in months:
        for hour in HOURS:
            band, price = ("punta", 430) if 19 <= hour <= 21 else ("valle", 285) if hour <= 5 else ("intermedia", 345)
            yield 2, month_name(month), hour, band, price + hour, 60 + hour, 45 + 2 * hour


def _expenses() -> Iterator[tuple[Any, ...]]:
    for market, (invoices, each) in MARKETS.items():
        chance = random.Random(market)
        weights = {code: chance.randint(1, 40) for code in (*recognised(), READING_COST)}
        yield from (
            (market, BASE_YEAR, code, invoices * each * weight // sum(weights.values()))
            for code, weight in weights.items()
        )


def _readings(months: list[date]) -> Iterator[tuple[Any, ...]]:
    for n, (tariff, *_, cycle, pricing, usual) in enumerate(USERS, 1):
        chance = random.Random(n)
        step = 2 if cycle == "bimonthly" else 1
        dial = 1000
        shares = {"kwh_punta": 0.15, "kwh_intermedia": 0.65, "kwh_valle": 0.2} if pricing == "bands" else {"kwh": 1}
        for month in months[::-step][::-1]:
            dial += round(usual * step * chance.uniform(0.85, 1.15))
            for register, share in (shares | ({"kvarh": 0.62} if tariff == "COM" else {})).items():
                yield f"MU-{n:03}", month.replace(day=21), register, round(dial * share)


def _calls(span: Period) -> Iterator[tuple[Any, ...]]:
    for day in span:
        chance = random.Random(day.toordinal())
        answer = chance.choices(("operator", "machine", "none"), (6, 3, 1))[0]
        yield (
            f"L-{day:%Y%m%d}",
            day,
            chance.randint(3, 36),
            answer,
            "yes" if answer == "none" and chance.random() < 0.7 else "no",
        )
