"""The names that a schedule's formulas read. Pure Python."""

import re
from functools import lru_cache

from core.values.text import fold
from tariffs.expressions import Name

# In place of a tariff: all of them.
EVERY_TARIFF = "*"
LONGEST_BAND = 24

USES = ("kwh", "kwh_export", "kvarh", "kvarh_capacitive", "m3", "kw_max")
IN_BANDS = ("kwh", "kwh_export", "kw_max")
OF_THE_PERIOD = ("days", "months", "month", "contracted_kw")
PRICE = "price"
LINE = "line"
PREVIOUS = "previous"
FIELD = "field"
TOTAL = Name("total")
# The utility's own charges that the bill shows before this row. A working of that name wins.
ABOVE = Name("above")
WITH_A_SCOPE = (PRICE, LINE, PREVIOUS, FIELD)
RESERVED = (*USES, *OF_THE_PERIOD, *WITH_A_SCOPE, TOTAL.name)

# Of the columns that every contract has, those that a formula may take a scope from, and the others.
TERMS = ("tariff", "cycle", "metering")
CLOSED_COLUMNS = (
    *("contract", "customer", "tax_id", "start", "end", "email", "phone", "address", "valid_from", "contracted_kw"),
    *("route", "meter", "meter_digits", "multiplier", "seals", "sealed_by", "comment", "time_zone", "priced_on"),
)


@lru_cache(maxsize=1024)
def code_of(text: str) -> str:
    """A band's or a column's name as it is stored: `Punta Verano` is `punta_verano`."""
    return re.sub(r"[^a-z0-9]+", "_", fold(text)).strip("_")


@lru_cache(maxsize=1024)
def register_of(name: Name) -> str:
    """The meter's register behind a name, or nothing if it is no use."""
    if name.name not in USES:
        return ""
    return f"{name.name}_{code_of(name.scope)}" if name.scope else name.name


def column_of(scope: str) -> str:
    """The contract's column that a scope or a payee such as `@district` stands for, or nothing."""
    return code_of(scope[1:]) if scope.startswith("@") else ""
