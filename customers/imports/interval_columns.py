"""The columns and options of the `intervals` import kind."""

from dataclasses import replace
from typing import Any

from core.files.columns import Choice, Column, Number, Text
from core.files.units import SPELLINGS, UNITS
from core.values.messages import Message
from customers.imports.meters import METER, METER_OPTION
from customers.imports.readings import ESTIMATED
from customers.imports.stamps import StampType
from customers.metering.steps import STEPS
from customers.metering.usage import CAPACITIVE, EXPORT

STAMPS = ("start", "end", "time")
ENDS = Choice(("start", "end"), {"start": Message("The interval's start"), "end": Message("The interval's end")})
ENERGY, DEMAND, DIAL = "energy", "demand", "dial"
MEANINGS = {
    ENERGY: Message("Each interval's energy"),
    DEMAND: Message("Each interval's mean demand"),
    DIAL: Message("The dial at each time"),
}
OPTIONS = (
    METER_OPTION,
    Column(
        "stamp", Message("The time stamps mark"), ENDS, required=False, help=Message("Only if the header does not say.")
    ),
    Column(
        "clock",
        Message("Time zone of the file"),
        Text(60),
        required=False,
        help=Message("Only if it is not the utility's."),
    ),
    Column(
        "step",
        Message("Minutes in each interval"),
        Choice(tuple(map(str, STEPS))),
        required=False,
        help=Message("Only if the time stamps do not show it."),
    ),
    Column(
        "values",
        Message("The values are"),
        Choice(tuple(MEANINGS), MEANINGS),
        required=False,
        help=Message("Only for dials, or for demands in a file that names no unit."),
    ),
)

_RARE: dict[str, Any] = {"required": False, "typed": False}
_AMOUNT = Number(least=0)
_ELECTRIC = tuple(name for name, unit in UNITS.items() if unit.base in ("kWh", "kW", "kVArh", "kVAr"))

OF_THE_METER = replace(METER, required=False)
OF_THE_TIME = (
    Column(
        "start",
        Message("The interval's start"),
        StampType(),
        required=False,
        headers="inicio|fecha de inicio|hora de inicio|desde|start date|start time|from|from date|from time",
        help=Message("One of start, end and time; local time, or with its offset."),
    ),
    Column(
        "end",
        Message("The interval's end"),
        StampType(),
        headers="fin|fecha de fin|hora de fin|hasta|end date|end time|until|until date|until time",
        **_RARE,
    ),
    Column(
        "time",
        Message("Date and time"),
        StampType(),
        headers="date|datetime|timestamp|fecha|fecha y hora|fecha hora",
        **_RARE,
    ),
)
# The unit of each is that of its name's end, or the one here.
OF_A_CHANNEL = (
    Column(
        "kwh",
        Message("Energy (kWh)"),
        _AMOUNT,
        required=False,
        headers="usage kwh|energía kwh|consumo kwh|energía activa kwh|activa kwh|import kwh|kwh del|kwh del int",
        help=Message("An empty cell is a missing interval."),
    ),
    Column("kw", Message("Mean demand (kW)"), _AMOUNT, headers="real power|demanda kw|potencia kw", **_RARE),
    Column(
        "kvarh",
        Message("Reactive energy (kVArh)"),
        Number(),
        required=False,
        headers="lagging current reactive power kvarh|reactiva kvarh|inductiva kvarh|kvarh del|kvarh del int",
        help=Message("Inductive. A negative value is capacitive."),
    ),
    Column("kvar", Message("Mean reactive demand (kVAr)"), Number(), headers="reactive power", **_RARE),
    Column(
        EXPORT,
        Message("Energy exported (kWh)"),
        _AMOUNT,
        required=False,
        headers="exportada kwh|energía exportada kwh|inyectada kwh|energía inyectada kwh"
        "|excedentes kwh|kwh rec|kwh rec int",
        measured_in="kWh",
    ),
    Column(
        CAPACITIVE,
        Message("Capacitive reactive energy (kVArh)"),
        _AMOUNT,
        required=False,
        headers="leading current reactive power kvarh|capacitiva kvarh|reactiva capacitiva kvarh"
        "|kvarh rec|kvarh rec int",
        measured_in="kVArh",
    ),
)
# For files that mix their registers, a row for each.
REGISTER = Column("register", Message("Register"), Text(), headers="registro|canal|channel|direction|sentido", **_RARE)
UNIT = Column(
    "unit",
    Message("Unit"),
    Choice(_ELECTRIC, spellings={word: each.name for word, each in SPELLINGS.items() if each.name in _ELECTRIC}),
    headers="unidad",
    **_RARE,
)
OF_MIXED_ROWS = (
    REGISTER,
    Column("quantity", Message("Use"), Number(), headers="volume|value|valor|cantidad", has_own_unit=True, **_RARE),
    UNIT,
    Column("status", Message("Status"), Text(), headers="validation status|quality|calidad", **_RARE),
)
VALUES = (*(each.name for each in OF_A_CHANNEL), "quantity")
COLUMNS = (OF_THE_METER, *OF_THE_TIME, *OF_A_CHANNEL, ESTIMATED, *OF_MIXED_ROWS)
