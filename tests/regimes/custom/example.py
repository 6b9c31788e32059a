"""A cooperative with no regime. Unless a test says otherwise it has no VAT, and its rows hold from 2024."""

import csv
import io

from core.exports import EXPORTS, Selection
from core.models import Utility
from tests.acts import load, run

SOLAR = (
    {"concept": "energy", "quantity": "max(0, kwh - kwh_export - previous[credit])", "rate": "2"},
    {"concept": "credit", "kind": "balance", "quantity": "max(0, previous[credit] + kwh_export - kwh)", "unit": "kWh"},
)


def table(*rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def cooperative(priced_on="first_day", vat="0", late_interest="no"):
    header = "code,name,tax_id,regime,country,priced_on,late_interest"
    load("utilities", f"{header}\nCOOP,Cooperativa,20000000001,custom,PE,{priced_on},{late_interest}")
    utility = Utility.objects.get(code="COOP")
    load("parameters", f"name,valid_from,value\nvat,2024-01-01,{vat}", utility)
    return utility


def schedule(*rows, tariff="T", since="2024-01-01"):
    return table(*({"tariff": tariff, "valid_from": since, **row} for row in rows))


def write(utility, *rows, author=None, **where):
    return load("schedule", schedule(*rows, **where), utility, author=author).batch


def line(concept, quantity, rate="1", **more):
    return {"concept": concept, "quantity": quantity, "rate": rate, **more}


def member(utility, code="U", **changes):
    row = {"contract": code, "customer": "Socia", "tax_id": "CF", "tariff": "T", "start": "2023-01-01"}
    load("contracts", table(row | {"meter": f"M{code}"} | changes), utility)


def read(utility, meter="MU", first=1, **dials):
    """Each register's values, on the 10th of each month of 2024. None is no reading."""
    rows = [
        {"meter": meter, "date": f"2024-{month:02}-10", "register": register, "value": value}
        for register, values in dials.items()
        for month, value in enumerate(values, first)
        if value is not None
    ]
    return load("readings", table(*rows), utility)


def bill(utility, *months):
    return [run(utility, "bill", f"2024-{month:02}", on=f"2024-{month:02}-15") for month in months][-1]


def exported(name, utility, **chosen):
    return [tuple(map(str, row)) for row in EXPORTS[name].rows(Selection(utility=utility, **chosen))]
