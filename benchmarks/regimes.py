"""The first run of Colombian and of Mexican gas households, against as many Guatemalan ones."""

from dataclasses import dataclass
from datetime import date

from benchmarks import bench, households, runs
from core.models import Utility
from core.values.periods import add_months


@dataclass(frozen=True)
class Town:
    """Its prices are samples."""

    utility: str
    files: dict[str, str]
    # The attributes of each contract and of its terms, and its tariff, in SQL on the contract's number `n`.
    contract: str
    terms: str
    tariff: str
    register: str


MONTH = "2025-02"
READ_ON = date(2025, 2, 5)
TOWNS = {
    "Colombia": Town(
        utility="U,Energía de ejemplo,900000000-5,co_creg,yes",
        files={
            "parameters": "name,valid_from,value\nipc,2024-11-01,99\nipc,2024-12-01,100\nipc,2025-01-01,102",
            "unit_costs": "level,month,G,T,D,Cv,PR,R,published_date,E1,E2,E3\n"
            "1,2024-12,300,50,250,100,70,30,2024-12-01,340,420,680\n"
            "1,2025-01,310,50,250,100,70,30,2025-01-15,,,",
        },
        contract='{"altitude_m": "1500"}',
        terms='{"level": "1"}',
        tariff="'E' || 1 + n % 6",
        register="kwh",
    ),
    "gas": Town(
        utility="U,Gas de ejemplo,GMU100101AB1,mx_gas,yes",
        files={
            "parameters": "name,scope,valid_from,value\nvat,,2024-01-01,0.16\ntiie,,2024-01-01,12\n"
            "calorific_value,,2024-01-01,0.0381\ncalorific_value,,2025-02-01,0.0379\n"
            "gas_price,acquisition,2024-01-01,61.37\ngas_price,acquisition,2025-02-01,64.02\n"
            "gas_price,transport,2024-01-01,20.45",
            "charges": "tariff,concept,valid_from,value\n"
            "RES,service,2024-01-01,52.4\nRES,distribution,2024-01-01,103.8",
        },
        contract='{"zone": "Toluca"}',
        terms='{"modality": "bundled", "use": "residential", "pressure_factor": "0.8"}',
        tariff="'RES'",
        register="m3",
    ),
}


def found(town: Town, count: int, database: str) -> None:
    bench.fork(database)
    households.set_up()
    households.load("utilities", f"code,name,tax_id,regime,late_interest\n{town.utility}")
    utility = Utility.objects.get()
    for kind, text in town.files.items():
        households.load(kind, text, utility)
    households.settle_in(utility, count, contract=town.contract, terms=town.terms, tariff=town.tariff)
    for month in (-1, 0):
        households.read_on(add_months(READ_ON, month), month, town.register)
    bench.settle()


def _first_bills() -> float:
    taken = bench.pliego(f"run_billing --utility U --period {MONTH} --issue-date {MONTH}-20")
    if bench.sql("SELECT count(*) FROM billing_document") != bench.sql("SELECT count(*) FROM customers_contract"):
        raise SystemExit("Not every household was billed.")
    return taken.seconds


def measure(count: int) -> None:
    trials = [(runs.unbilled(count), runs.first_bills)]
    for name, town in TOWNS.items():
        found(town, count, name.lower())
        trials.append((name.lower(), _first_bills))
    guatemala, *others = bench.in_turn(*trials)
    bench.fact(f"run_billing of {count:,}, in Guatemala", f"{guatemala:.1f} s")
    for name, seconds in zip(TOWNS, others, strict=True):
        bench.drop(name.lower())
        bench.fact(name, f"{seconds:.1f} s")
        bench.ratio(f"{name} ÷ Guatemala", seconds / guatemala, most=1.3)
