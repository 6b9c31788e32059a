"""What customers and the public see of the regime, beyond their invoices."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from regime_kit.app import Calculator, Portal, Used, Utility, latest_revision
from regime_kit.rules import DAY, Column, ContractFacts, Period, Pliego, Rating, trimmed
from regimes.mx_sur import stored
from regimes.mx_sur.models import SettledDay
from regimes.mx_sur.rules import quotes
from regimes.mx_sur.rules.inputs import KW_PER_MW


class LastResortPortal(Portal):
    def last_measured(self, contract: ContractFacts) -> date | None:
        return (
            SettledDay.objects.in_force()
            .filter(contract=contract.id)
            .order_by("date")
            .values_list("date", flat=True)
            .last()
        )

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        """Of the days settled so far. The demand is that of the highest hour."""
        settled = stored.settlements(contracts=[contract.id], days=(span.start, span.last), revision=latest_revision())
        by_day = {
            day: [values[1] * KW_PER_MW for values, _ in hours.values()]
            for (_, day, _), hours in sorted(settled.items())
        }
        return [
            Used(Period(days[0], days[-1] + DAY), trimmed(sum(kwh)), trimmed(max(kwh)))
            for month in filter(None, map(contract.served, span.months()))
            if (days := [day for day in month if by_day.get(day)])
            for kwh in [[each for day in days for each in by_day[day]]]
        ]


class LastResortCalculator(Calculator):
    def columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(pliego)

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego)
