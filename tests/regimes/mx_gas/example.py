"""A distributor with round prices, so that tests can work bills by hand.

A metered m³ is 0.8 × 0.04 = 0.032 GJ. A GJ costs 60 + 20 for the gas and 100 for distribution; a month, 50.
Transport costs 1,000 a month, 10 a reserved GJ and 2 a delivered one. A late day bears 12 × 1.5 ÷ 360 % = 0.0005.
"""

from datetime import date, datetime
from decimal import Decimal

from core.models import Membership, Utility
from core.regimes import REGIMES
from core.values.periods import Period
from customers.models import Contract, PortalAccess
from regimes.mx_gas.transport import nominations
from tests.acts import load, run

PARAMETERS = """name,scope,valid_from,value
vat,,2018-01-01,0.16
calorific_value,,2018-01-01,0.04
gas_price,acquisition,2018-01-01,60
gas_price,transport,2018-01-01,20
tiie,,2018-01-01,12
"""
CHARGES = {
    "RES": "service 50 distribution 100 capacity 75 use 25 collection 30 reconnection 300 "
    "connection 2000 connection_metre 90",
    "IND": "service 1000 capacity 10 use 2 overrun 70",
}


def distributor(code="GAS", late_interest="no"):
    REGIMES["mx_gas"].install()
    load(
        "utilities",
        "code,name,tax_id,regime,payment_days,late_interest,address,phones,emergency_phone,service_centres\n"
        f"{code},Gas {code},GMU100101AB1,mx_gas,15,{late_interest},Calle Uno 1 Toluca,722 111,800 999,Plaza Dos 2",
    )
    utility = Utility.objects.get(code=code)
    load("parameters", PARAMETERS, utility)
    rows = [
        f"{tariff},{concept},2018-01-01,{value}"
        for tariff, text in CHARGES.items()
        for concept, value in zip(text.split()[::2], text.split()[1::2], strict=True)
    ]
    load("charges", "\n".join(["tariff,concept,valid_from,value", *rows]), utility)
    return utility


def contract(code="U", **changes):
    row = {"contract": code, "customer": "Usuaria", "tax_id": "XAXX010101000", "tariff": "RES", "start": "2018-01-01"}
    row |= {
        "modality": "bundled",
        "use": "residential",
        "zone": "Toluca",
        "meter": f"M{code}",
        "pressure_factor": "0.8",
    }
    row |= changes
    return f"{','.join(row)}\n{','.join(row.values())}\n"


def user(utility, code="U", **changes):
    load("contracts", contract(code, **changes), utility)


def shipper(utility, code="T", **changes):
    own = {"tariff": "IND", "modality": "transport", "use": "industrial", "meter": "", "reserved_gj_day": "100"}
    user(utility, code, **own | {"start": "2024-01-01"} | changes)


def read(utility, by_day, meter="MU"):
    rows = [f"{meter},{day},m3,{value}" for day, value in by_day.items()]
    return load("readings", "\n".join(["meter,date,register,value", *rows]), utility)


def miss(utility, *days, meter="MU"):
    load("missed_readings", "\n".join(["meter,date,reason", *(f"{meter},{day},Sin acceso" for day in days)]), utility)


def flow(utility, code="T", month=date(2024, 4, 1), days=31, **unusual):
    """80 GJ confirmed, injected and delivered, but on the days given as d5=(confirmed, injected, delivered)."""
    rows = [
        ",".join(map(str, (code, day, *unusual.get(f"d{day.day}", (80, 80, 80)))))
        for day in list(Period.month_of(month))[:days]
    ]
    load("daily_flows", "\n".join(["contract,date,confirmed_gj,injected_gj,delivered_gj", *rows]), utility)


def bill(utility, period, day=20):
    return run(utility, "bill", period, on=f"{period}-{day}")


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=nominations.CENTRE)


def nominate(code, when, gj=80, days=range(1, 31), month=date(2024, 4, 1)):
    wanted = {month.replace(day=day): Decimal(gj) for day in days}
    return nominations.nominate(Contract.objects.get(code=code), month, wanted, received_at=at(when), author=None)


def furnish(code, manager, customer):
    """A row in every table of this regime, with `code` in its names."""
    utility = distributor(code)
    Membership.objects.create(user=manager, utility=utility, role="manager")
    named = {"customer": f"Usuario {code}", "tax_id": "CMU100101AB1"}
    user(utility, code, **named)
    shipper(utility, f"{code}-T", **named)
    PortalAccess.objects.create(user=customer, customer=Contract.objects.get(code=code).customer)
    read(utility, {"2024-03-05": 0}, f"M{code}")
    miss(utility, "2024-04-05", meter=f"M{code}")
    flow(utility, f"{code}-T")
    nominate(f"{code}-T", "2024-03-01 10:00")
    run(utility, "bill", "2024-04", on="2024-05-01")
    return utility
