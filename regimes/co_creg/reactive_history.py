"""The earlier months behind the factor M, from meter data, so that those another system billed count too."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from regime_kit.app import intervals, meter_data
from regime_kit.rules import ContractFacts, Period, ValueBook, add_months, parse_month
from regimes.co_creg.rules.reactive import Limits, Streak


class ReactiveHistory:
    """A month takes one query, and is read only for a contract with excess on over ten days of the billed one."""

    def __init__(self, parameters: ValueBook, revision: int) -> None:
        self.parameters = parameters
        self.revision = revision

    def streak(self, contract: ContractFacts, month: date, days: int) -> Streak:
        stated = contract.attributes
        return Streak.of(self._months(contract, month, days), int(stated.get("reactive_months") or 0))

    def _months(self, contract: ContractFacts, month: date, days: int) -> Iterator[tuple[date, int]]:
        """Back to the first with intervals under the 2018 rule, or to the last that the contract's count takes in."""
        yield month, days
        meters = [meter.id for meter in contract.meters]
        first = max(contract.start, meter_data.first_interval_day(meters=meters, revision=self.revision) or month)
        if through := contract.attributes.get("reactive_through"):
            first = add_months(parse_month(through[:7]), 1)
        while (month := add_months(month, -1)) >= first.replace(day=1):
            span = Period.month_of(month)
            if (limits := self._limits(span.last)) is None:
                return
            curves = meter_data.curves(meters=meters, days=(span.start, span.last), revision=self.revision)
            by_day = intervals.curves_of(contract, curves, span)
            time_zone = contract.attributes["time_zone"]
            hours = (
                hour for day, curve in by_day.items() if curve for hour in intervals.hours_of(curve, day, time_zone)
            )
            yield month, limits.days_in_excess(hours)

    def _limits(self, day: date) -> Limits | None:
        method, limit, tolerance = (
            self.parameters.at(name, "", day) for name in ("reactive_method", "reactive_limit", "capacitive_limit")
        )
        if not (method and limit and method.value == 2018):
            return None
        return Limits(limit.value, tolerance.value if tolerance else Decimal(0))
