"""A two-day bill, worked by hand from A/032/2021.

A 1,000 kW GDMTH load is served on 27 and 28 February 2023. It buys 0.5 MWh an hour ahead at 1,000, and uses 0.6 an hour
but for 0.9 in one, with real time at 1,200. Q = 48 × 0.6 + 0.3 = 29.1 MWh: 14.7 on the first day, 14.4 on the second.
"""

from datetime import date

from core.models import Utility
from core.regimes import REGIMES
from regimes.mx_sur.rules.market import hours_of
from tests.acts import load

BILL = {
    "energy_mda": "24000.00",  # 24 MWh × 1,000
    "energy_mtr": "6120.00",  # 5.1 MWh × 1,200
    "capacity": "2000.00",  # 1 MW × 365,000 × 2 ÷ 365
    "cel": "1746.00",  # 29.1 × 0.1 × 6 × 100
    "transmission": "5820.00",  # 29,100 × 0.2
    "distribution": "9000.00",  # min(900, 29,100 ÷ (48 × 0.5)) × 140 × 2 ÷ 28
    "cenace": "232.80",  # 29.1 × 8
    "ancillary": "145.50",  # 29,100 × 0.005
    "administration": "40.00",  # 560 × 2 ÷ 28
    "service_fee": "6024.00",  # 30,120 × 0.20
    "other_costs": "70.00",  # 1,000 × 14.7 ÷ 147 − 300 × 14.4 ÷ 144
    "vat": "8831.73",  # 55,198.30 × 0.16
}
TOTAL = "64030.03"
DAYS = [date(2023, 2, 27), date(2023, 2, 28)]

UTILITIES = 'code,name,tax_id,regime,payment_days\n{code},"Suministradora {code}, S.A.",SUP100101AB1,mx_sur,20\n'
PARAMETERS = """name,scope,valid_from,value
uma,,2023-01-01,100
cel_requirement,,2023-01-01,0.1
capacity_price,SIN,2023-01-01,365000
capacity_price,BCA,2023-01-01,365000
transmission,lt220,2023-01-01,0.2
transmission,ge220,2023-01-01,0.1
distribution,Jalisco/GDMTH,2023-01-01,140
load_factor,GDMTH,2023-01-01,0.5
cenace,,2023-01-01,8
ancillary,,2023-01-01,0.005
supplier_charge,Jalisco/GDMTH,2023-01-01,560
supplier_charge,Jalisco/DIT,2023-01-01,280
vat,,2023-01-01,0.16
"""
CHARGES = """date,settlement,concept,amount,supplier_mwh
2023-02-27,0,Vigilancia del Mercado,1000,147
2023-02-28,0,Servicios Conexos en el MDA,-300,144
"""


def contract(**changes):
    row = {
        "contract": "L1",
        "customer": "Hoteles Muñoz SA",
        "tax_id": "HMU100101AB1",
        "tariff": "GDMTH",
        "start": "2023-02-27",
        "end": "2023-02-28",
        "contracted_kw": "1000",
        "service": "S1",
        "node": "01AAA-115",
        "voltage_kv": "13.8",
        "system": "SIN",
        "division": "Jalisco",
        "control_region": "Occidental",
    } | changes
    return f"{','.join(row)}\n{','.join(row.values())}\n"


def prices(price, days=DAYS, *, node="01AAA-115", system="SIN", without=()):
    rows = [
        f"{day},{hour},{node},{price}" for day in days for hour in hours_of(day, system) if (day, hour) not in without
    ]
    return "\n".join(["Fecha,Hora,Clave del nodo,Precio marginal local ($/MWh)", *rows, ""])


def settlements(days=DAYS, *, code="L1", number=0, metered="0.6", system="SIN", without=()):
    rows = [
        f"{code},{day},{hour},{number},0.5,{'0.9' if (day, hour, number) == (DAYS[0], 12, 0) else metered}"
        for day in days
        for hour in hours_of(day, system)
        if (day, hour) not in without
    ]
    return "\n".join(["contract,date,hour,settlement,mda_mwh,metered_mwh", *rows, ""])


def load_prices(days=DAYS, *, system="SIN", node="01AAA-115"):
    for market, price in (("MDA", 1000), ("MTR", 1200)):
        load("prices", prices(price, days, system=system, node=node), name=f"{system} {market}.csv")


def serve(utility, days, *, code, **terms):
    """One more load, with its prices and its energy for those days."""
    terms = {"service": f"S-{code}", "start": str(days[0]), "end": str(days[-1]), "system": "SIN"} | terms
    load("contracts", contract(contract=code, **terms), utility)
    load_prices(days, system=terms["system"])
    load("settlements", settlements(days, code=code, system=terms["system"]), utility)


def bare_supplier(code="SUR"):
    REGIMES["mx_sur"].install()
    load("utilities", UTILITIES.format(code=code))
    return Utility.objects.get(code=code)


def supplier(code="SUR", **terms):
    utility = bare_supplier(code)
    load("parameters", PARAMETERS, utility)
    load("contracts", contract(**terms), utility)
    load_prices()
    load("settlements", settlements(), utility, name="settlements.csv")
    load("market_charges", CHARGES, utility)
    return utility
