"""§23: the energy of unmetered street lamps. The CNEE's own method is not at hand, so the hours are the utility's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain

from regime_kit.rules import DayUse, Held, Message, Origin, Period, Problem, Usage, ValueBook


@dataclass(frozen=True, slots=True)
class Lamps:
    count: int
    # Of one lamp, its ballast included.
    watts: Decimal
    origin: Origin


def lamp_usage(supplied: Sequence[Period], inventory: Mapping[tuple[date, str], Lamps], parameters: ValueBook) -> Usage:
    """`inventory` is by the day from which a count holds, and the type of lamp."""
    days = []
    for day in chain(*supplied):
        lit = {kind: (since, lamps) for (since, kind), lamps in sorted(inventory.items()) if since <= day}
        if not lit:
            cause = Message("There is no lamp inventory for %(day)s.", day=day)
            raise Held(Problem(cause, Message("Import the inventory, and run again."), "lamps"))
        if (hours := parameters.at("lamp_hours", "", day)) is None:
            raise Held(Problem.of_a_parameter(parameters.absence("lamp_hours", "", day), day))
        kw = sum((lamps.count * lamps.watts for _, lamps in lit.values()), Decimal(0)) / 1000
        newest = max(lit.values(), key=lambda each: each[0])[1]
        days.append(DayUse(day, {"kwh": kw * hours.value, "lamp_kw": kw, "hours": hours.value}, newest.origin))
    return Usage(
        Period(supplied[0].start, supplied[-1].end),
        {"kwh": sum((each.quantities["kwh"] for each in days), Decimal(0))},
        days=days,
    )
