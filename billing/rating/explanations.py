"""Parts of an explanation that any regime with meters or a pliego shares. Pure Python."""

from billing.values.lines import Input, Table
from core.values.figures import PLAIN
from core.values.messages import Message
from core.values.terms import term
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.steps import QUARTER_HOUR
from customers.metering.usage import Usage, is_band, is_peak
from tariffs.formulas import Name
from tariffs.pliego import Pliego, Price


def charge_input(symbol: str, label: Message, unit: Message | str, pliego: Pliego, price: Price) -> Input:
    derived = Message("Derived from the pliego of %(day)s, as below, and rounded to six decimals.", day=pliego.day)
    return Input(symbol, label, price.value or 0, unit, price.published or derived)


def pliego_tables(pliego: Pliego, name: Name) -> list[Table]:
    """The formulas behind a charge, with their values put in, and the parameters behind those."""
    formulas = []
    parameters = []
    for used in pliego.reach(name):
        if definition := pliego.definitions.get(used):
            origin = definition.sourced.origin if definition.sourced else definition.clause
            formulas.append((str(used), definition.text, pliego.worked(used, PLAIN), pliego.value(used), origin))
        else:
            found = pliego.parameter(*used)
            parameters.append((str(used), found.value, found.valid_from, found.citation, found.origin))
    named = Message("Name")
    value = Message("Value")
    source = Message("Source")
    return [
        Table(Message("Formulas"), (named, Message("Formula"), Message("With its values"), value, source), formulas),
        Table(Message("Parameters"), (named, value, Message("Valid from"), source, Message("File")), parameters),
    ]


def usage_tables(usage: Usage, register: str, *others: str) -> list[Table]:
    """The readings, or the days, behind those registers' quantities."""
    if not register:
        return []
    if usage.days:
        names = list(usage.days[0].quantities)
        days = [(each.day, *(each.quantities[name] for name in names), each.origin) for each in usage.days]
        by_day = Table(
            Message("Day by day"), (Message("Day"), *(REGISTER_NAMES[name] for name in names), Message("Source")), days
        )
        is_demand = any(map(is_peak, (register, *others)))
        return [*([Table(Message("Maximum demand"), ("",), [(demand_step(usage),)])] if is_demand else []), by_day]
    wanted = {register, *others}
    # A meter with only bands has no register of the whole.
    is_summed = "kwh" in wanted and all(leg.register != "kwh" for leg in usage.legs)
    legs = [leg for leg in usage.legs if leg.register in wanted or (is_summed and is_band(leg.register))]
    rows = [
        (
            *(leg.serial, term(leg.register), leg.start, leg.before and leg.before.value, leg.end, leg.after.value),
            *(leg.multiplier, leg.quantity),
            Message("Estimated")
            if leg.after.is_estimate
            else Message("The dial rolled over")
            if leg.rolled_over
            else None,
            *(leg.before and leg.before.origin, leg.after.origin),
        )
        for leg in legs
    ]
    dials = (Message("From"), Message("Reading"), Message("To"), Message("Reading"), Message("Multiplier"))
    header = (Message("Meter"), Message("Register"), *dials, Message("Use"), "", Message("Source"), "")
    return [Table(Message("Readings"), header, rows)]


def demand_step(usage: Usage) -> Message:
    """What an interval meter's maximum demand is the mean of."""
    minutes = ", ".join(map(str, usage.steps))
    if min(usage.steps, default=QUARTER_HOUR) >= QUARTER_HOUR:
        return Message("Demand was measured on intervals of %(minutes)s minutes.", minutes=minutes or QUARTER_HOUR)
    return Message(
        "Demand was measured on intervals of %(minutes)s minutes, added up to quarter-hours.", minutes=minutes
    )
