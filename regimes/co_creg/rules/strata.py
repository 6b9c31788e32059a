"""What each stratum pays for a kWh at a publication."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Input, Message, Refused, ValueBook, add_months, month_name, rounded
from regimes.co_creg.rules.costs import APPLIED, Cost, Level, Schedule
from regimes.co_creg.rules.terms import CONTRIBUTING, PER_KWH, SUBSIDISED, index_of

PLACES = 4
# Their tariff follows the IPC from one publication to the next.
INDEXED = ("E1", "E2")
LEAST_SHARE = Message("Least share of the CU that the stratum pays")
FITTED = Message(
    "The rule for subsidised tariffs was fitted to published ones: its legal text was not at hand. A tariff entered as "
    "published wins over it."
)


@dataclass(frozen=True, slots=True)
class Subsidised:
    value: Decimal
    # As an explanation has them. Both are empty for a tariff that was entered as published.
    formula: str = ""
    inputs: Sequence[Input] = ()


class Tariffs:
    def __init__(self, schedule: Schedule, parameters: ValueBook) -> None:
        self.schedule = schedule
        self.parameters = parameters
        self._known: dict[tuple[Cost, str], Subsidised] = {}

    def subsidised(self, cost: Cost, stratum: str) -> Subsidised:
        """Of a published cost. Raises `Refused`."""
        level = self.schedule[cost.level]
        chain = [cost]
        # Each rests on the one before, back to one that is known, entered or first.
        while stratum in INDEXED and stratum not in chain[-1].entered and (chain[-1], stratum) not in self._known:
            if (earlier := level.before(chain[-1])) is None:
                break
            chain.append(earlier)
        if len(chain) > 1:
            self._require_indices(reversed(chain))
        for each in reversed(chain):
            if (each, stratum) not in self._known:
                self._known[each, stratum] = self._work_out(each, stratum)
        return self._known[cost, stratum]

    def _require_indices(self, costs: Iterable[Cost]) -> None:
        """Names every month that lacks its IPC, so that all can be entered at once."""
        causes: list[Message] = []
        for cost in costs:
            try:
                index_of(self.parameters, add_months(cost.month, -1))
            except Refused as refusal:
                causes += refusal.messages
        if causes:
            raise Refused(*causes)

    def price(self, cost: Cost, tariff: str) -> Decimal:
        """Within subsistence, or with the contribution. Raises `Refused`."""
        if tariff in SUBSIDISED:
            return self.subsidised(cost, tariff).value
        if tariff in CONTRIBUTING:
            share = self.parameters.require("contribution", "", cost.published or cost.month).value
            return cost.applied + cost.applied * share
        return cost.applied

    def known_price(self, cost: Cost, tariff: str) -> Decimal | None:
        try:
            return self.price(cost, tariff)
        except Refused:
            return None

    def _work_out(self, cost: Cost, stratum: str) -> Subsidised:
        if stratum in cost.entered:
            return Subsidised(cost.entered[stratum])
        share = self.parameters.require("subsidised_share", stratum, cost.published or cost.month)
        least = Fraction(share.value * cost.applied)
        inputs = [Input("s", LEAST_SHARE, share.value, source=share)]
        if stratum not in INDEXED or (earlier := self.schedule[cost.level].before(cost)) is None:
            return Subsidised(rounded(least, PLACES), "{s} × {CU}", inputs)
        last = self._known[earlier, stratum].value
        now, then = (index_of(self.parameters, add_months(each.month, -1)) for each in (cost, earlier))
        label = Message("Subsidised tariff of %(month)s", month=month_name(earlier.month))
        inputs += [
            Input("S0", label, last, PER_KWH, [earlier.origin]),
            *(
                Input(symbol, Message("IPC of %(month)s", month=f"{each.valid_from:%Y-%m}"), each.value, source=each)
                for symbol, each in (("I1", now), ("I0", then))
            ),
        ]
        indexed = Fraction(last) * Fraction(now.value) / Fraction(then.value)
        value = min(rounded(max(least, indexed), PLACES), cost.applied)
        return Subsidised(value, "min({CU}; max({s} × {CU}; {S0} × {I1} ÷ {I0}))", inputs)


def cost_input(cost: Cost) -> Input:
    return Input("CU", APPLIED, cost.applied, PER_KWH, [cost.origin])


def lacks_earlier_tariffs(level: Level, cost: Cost) -> bool:
    """Whether strata 1 and 2 would rest on the least share of the CU alone, with no tariff entered as published."""
    so_far = [each for each in level.publications if each.month <= cost.month]
    return not all(any(stratum in each.entered for each in so_far) for stratum in INDEXED)
