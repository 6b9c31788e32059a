"""A retailer with round costs, so that tests can work bills by hand. January 2025's CU is 800, from the 1st."""

from core.models import Membership, Utility
from core.regimes import REGIMES
from tests.acts import load, run

# T, D, Cv, PR and R add up to 500.
OTHERS = "50,250,100,70,30"
IPC = {"2023-12": 80, "2024-12": 100, "2025-01": 102, "2025-02": 104, "2025-03": 105}


def retailer(code="CO", *, first=True):
    REGIMES["co_creg"].install()
    load("utilities", f"code,name,tax_id,regime,payment_days\n{code},Energía {code},900000000-5,co_creg,15")
    utility = Utility.objects.get(code=code)
    load("parameters", "\n".join(["name,valid_from,value", *(f"ipc,{m}-01,{v}" for m, v in IPC.items())]), utility)
    if first:
        costs(utility, ("2025-01", 800, "2025-01-01"))
    return utility


def cost_file(*rows, level=1, **more):
    """Each row is a month, its computed CU, and its day of publication."""
    header = ",".join(["level,month,G,T,D,Cv,PR,R,published_date", *more])
    lines = (",".join(map(str, [level, month, cu - 500, OTHERS, day, *more.values()])) for month, cu, day in rows)
    return "\n".join([header, *lines])


def costs(utility, *rows, author=None, **more):
    return load("unit_costs", cost_file(*rows, **more), utility, author=author).batch


def enter(utility, since="2024-01-01", **values):
    """A name such as `Fact__Norte` has a scope."""
    rows = (
        f"{','.join((name.replace('___', '/') + '__').split('__')[:2])},{since},{value},Test"
        for name, value in values.items()
    )
    return load("parameters", "\n".join(["name,scope,valid_from,value,source", *rows]), utility)


def contract(code="U", **changes):
    row = {"contract": code, "customer": "Usuaria", "tax_id": "222222222222", "tariff": "E4", "start": "1997-01-01"}
    row |= {"meter": f"M{code}", "level": 1, "altitude_m": 1500} | changes
    return "\n".join(",".join(map(str, each)) for each in (row, row.values()))


def user(utility, code="U", **changes):
    load("contracts", contract(code, **changes), utility)


def read(utility, dials, meter="MU", register="kwh"):
    rows = (f"{meter},{day},{register},{value}" for day, value in dials.items())
    load("readings", "\n".join(["meter,date,register,value", *rows]), utility)


def used(utility, kwh, meter="MU", register="kwh"):
    read(utility, {"2025-01-21": 0, "2025-02-21": kwh}, meter, register)


def bill(utility, period="2025-02"):
    return run(utility, "bill", period, on=f"{period}-22")


def hour_file(month="2025-01", hours=range(1, 25)):
    """Hours 19 and 20 are the peak: G is 400 and 500, D 260 and 300. Hours 1 to 4 are off-peak, with G at 200."""
    special = {19: "punta,400,260,3,1", 20: "punta,500,300,1,3"} | dict.fromkeys(range(1, 5), "valle,200,,1,1")
    rows = (f"1,{month},{hour},{special.get(hour, 'intermedia,,,1,1')}" for hour in hours)
    return "\n".join(["level,month,hour,band,G,D,load,frontier_load", *rows])


def furnish(code, manager):
    """A row in every table of this regime, with `code` in its names."""
    utility = retailer(code)
    Membership.objects.create(user=manager, utility=utility, role="manager")
    load("hourly_costs", hour_file(), utility)
    load("wholesale", f"month,reference,kwh,amount\n2025-01,{code},1,300", utility)
    load("icr_costs", f"market,year,concept,amount\nDraft {code},2023,01010100,5", utility)
    load("pool_prices", f"date,hour,price,version\n2025-01-05,0,300,{code}", utility)
    load("calls", f"reference,date,seconds,answered_by\n{code},2025-01-05,3,operator", utility)
    return utility
