"""A distributor on CNEE-43-2014's own pliego. Tests take its published charges as given, and work bills by hand:

BTS 15.065211 a month and 1.80206 a kWh. BTDP 677.860382 a month, 1.067946 a kWh, 45.57333 a maximum kW and
67.544148 a contracted kW. Tarifa Social is made up here: 14 a month and 1.5 a kWh.
"""

from datetime import UTC, date, datetime
from decimal import Decimal

from api import tokens
from billing.accounts import third_parties
from billing.collections import notices
from core.models import Membership, Utility
from core.regimes import REGIMES
from customers.models import Customer
from customers.requests import workflow
from regimes.gt_cnee import tariff_review
from regimes.gt_cnee.adjustments import computation
from tariffs import versions
from tests.acts import load, request, run

OWN = """part,name,scope,valid_from,value
charge,fixed,BTSS,2014-02-01,14
charge,energy,BTSS,2014-02-01,1.5
parameter,PTP_social,,2014-02-01,0.002
parameter,lighting_levy_rate,Mixco,2014-02-01,0.1
parameter,lighting_levy_flat,Sololá,2014-02-01,35
"""
PURCHASES = "month,energy_cost,power_cost,other_cost,energy_kwh,power_kw,total_energy_kwh,total_power_kw\n"
NOW = datetime(2014, 5, 1, tzinfo=UTC)


def distributor(code="GT", time_zone="America/Guatemala"):
    REGIMES["gt_cnee"].install()
    load("utilities", f"code,name,tax_id,regime,time_zone\n{code},Distribuidora {code},1000000-3,gt_cnee,{time_zone}")
    utility = Utility.objects.get(code=code)
    versions.adopt(utility=utility, template="CNEE-43-2014", author=None)
    load("pliego", OWN, utility)
    return utility


def contract(code="U", **changes):
    row = {"contract": code, "customer": "Usuario", "tax_id": "CF", "tariff": "BTS", "start": "2013-01-01"}
    row |= {"meter": f"M{code}", "meter_digits": "5"} | changes
    return f"{','.join(row)}\n{','.join(row.values())}\n"


def user(utility, code="U", **changes):
    load("contracts", contract(code, **changes), utility)


def read(utility, by_day, meter="MU"):
    """Each day's kWh, or its registers by name."""
    rows = [
        f"{meter},{day},{register},{value}"
        for day, values in by_day.items()
        for register, value in (values if isinstance(values, dict) else {"kwh": values}).items()
    ]
    return load("readings", "\n".join(["meter,date,register,value", *rows]), utility)


def bill(utility, period="2014-02", day=20):
    return run(utility, "bill", period, on=f"{period}-{day}")


def adjust(utility, kind="quarterly", day=date(2014, 1, 1), author=None, **given):
    return computation.compute(
        computation.request(utility=utility, kind=kind, day=day, given=given, author=author).pk, now=NOW
    )


def furnish(code, manager):
    """A row in every table of metering and of this regime, with `code` in its names."""
    utility = distributor(code)
    Membership.objects.create(user=manager, utility=utility, role="manager")
    named = {"customer": f"Usuario {code}"}
    user(utility, code, tariff="BTDP", contracted_kw="20", route=code, municipality="Mixco", **named)
    user(utility, f"{code}-I", tariff="MTH", contracted_kw="20", metering="interval", **named)
    user(utility, f"{code}-L", tariff="AP", metering="unmetered", meter="", meter_digits="", **named)
    read(utility, {f"2014-0{n}-05": {"kwh": 900 * n, "kvarh": 900 * n, "kw_max": 9} for n in (1, 2, 3, 4)}, f"M{code}")
    load("intervals", f"meter,start,kwh\nM{code}-I,2014-02-01 00:00,1", utility)
    load("lamps", f"contract,valid_from,lamp,count,watts\n{code}-L,2014-01-01,LED,1,50", utility)
    load("acceptances", f"contract,date,quantity,reason\n{code},2014-02-05,900,{code}", utility)
    load("formulas", f"name,valid_from,formula,source\nX,2014-02-01,1,{code}", utility)
    load("purchases", PURCHASES + "".join(f"2014-0{n},1000,100,10,1000,9,1000,9\n" for n in (1, 2, 3)), utility)
    for period in ("2014-02", "2014-03", "2014-04"):
        bill(utility, period)
    run(utility, "validate", "2014-02", on="2014-04-20")
    tariff_review.review(utility, date(2014, 4, 20))
    adjust(utility, expected_kwh=1000)
    Customer.objects.filter(utility=utility).update(email=f"{code}@example.com")
    load("payments", f"contract,date,amount,reference\n{code},2014-03-01,10,{code}\n?,2014-03-01,5,{code}?", utility)
    load("one_offs", f"contract,amount,reason\n{code},1,Cargo {code}", utility)
    third_parties.settle(utility, "Mixco", Decimal(1), day=date(2014, 4, 1), reference=f"S-{code}", author=None)
    list(notices.collect(utility, date(2014, 6, 1)))
    workflow.annotate(
        request(utility, "billing_claim", code, "2014-06-01"),
        text=code,
        files=[("a.txt", code.encode())],
        is_shared=True,
        author=manager,
    )
    tokens.create(user=manager, utility=utility, name=code, scopes=[])
