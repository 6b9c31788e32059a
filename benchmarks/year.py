"""A run with a year of readings, bills and payments stored; then the adjustment and `verify`."""

from benchmarks import bench, households
from benchmarks.runs import first_run
from core.models import Utility

PURCHASES = "month,energy_cost,power_cost,other_cost,energy_kwh,power_kw,total_energy_kwh,total_power_kw\n"


def measure(count: int) -> None:
    times = [first_run(count).seconds]
    bench.fork("year", of=f"billed_{count}")
    for month in range(1, 13):
        households.read(month)
        households.pay(month)
        if month in (3, 12):
            bench.settle()
        times.append(households.bill(month).seconds)
    bench.fact("the thirteenth run", f"{times[12]:.1f} s")
    bench.ratio("thirteenth run ÷ first", times[12] / times[0], most=1.25)
    # The first has no payment to settle, interest to charge or usual use to compare. From the fourth on, each has all.
    bench.ratio("thirteenth run ÷ fourth", times[12] / times[3], most=1.25)

    bought = ",".join(str(each * count) for each in (130, 15, 1, 130, 1, 260, 2))
    households.load("purchases", PURCHASES + "".join(f"2014-0{n},{bought}\n" for n in (1, 2, 3)), Utility.objects.get())
    adjusted = bench.pliego(f"adjust_quarter --utility GT --purchases-from 2014-01 --expected-kwh {390 * count}")
    bench.ratio("adjust_quarter ÷ its three runs", adjusted.seconds / sum(times[:3]), most=1)
    verified = bench.pliego("verify --utility GT")
    bench.ratio("verify ÷ the thirteen runs", verified.seconds / sum(times), most=1)
    bench.fact("verify's largest process", f"{verified.megabytes} MB")
    bench.drop("year")
