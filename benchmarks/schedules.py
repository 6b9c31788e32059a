"""A run on a five-line schedule, against the same households on Guatemala's built-in tariff."""

from benchmarks import bench, households, runs
from core.models import Utility

# With VAT and the levy, each bill has seven lines. The built-in one has four.
ROWS = """tariff,concept,valid_from,label,quantity,unit,rate,taxed,payee
OWN,fixed,2014-01-01,Cargo fijo,months,mes,,,
OWN,block_1,2014-01-01,Hasta 100 kWh,"block(kwh, 0, 100 * months)",kWh,,,
OWN,block_2,2014-01-01,Más de 100 kWh,"max(0, kwh - 100 * months)",kWh,,,
OWN,network,2014-01-01,Red,kwh,kWh,,,
OWN,refuse,2014-01-01,Aseo,line[block_1] + line[block_2],GTQ,0.05,no,Municipalidad
"""
PRICES = """tariff,concept,valid_from,value
OWN,fixed,2014-01-01,13.136031
OWN,block_1,2014-01-01,1.136754
OWN,block_2,2014-01-01,1.402113
OWN,network,2014-01-01,0.245609
"""


def measure(count: int) -> None:
    bench.fork("scheduled", of=runs.unbilled(count))
    utility = Utility.objects.get()
    households.load("schedule", ROWS, utility)
    households.load("charges", PRICES, utility)
    bench.sql("UPDATE customers_terms SET tariff = 'OWN'")
    bench.sql("VACUUM FULL customers_terms")
    bench.settle()
    built_in, scheduled = bench.in_turn((runs.unbilled(count), runs.first_bills), ("scheduled", runs.first_bills))
    bench.drop("scheduled")
    bench.fact(f"run_billing of {count:,}, built in", f"{built_in:.1f} s")
    bench.fact("the same on five rows", f"{scheduled:.1f} s")
    bench.ratio("five rows ÷ built in", scheduled / built_in, most=1.3)
