"""What a regime shows about a contract, to its holder and to staff."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Max

from billing.rating.usage import meter_ids, monthly_totals
from core.imports.revisions import latest_revision
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.periods import Period, add_months
from customers.facts import ContractFacts
from customers.metering import intervals, registers, stored
from customers.metering.usage import PEAK, USE_LIMIT
from customers.models import IntervalDay, Reading


class Used(NamedTuple):
    span: Period
    total: Decimal
    # The highest demand, in kW.
    peak: Decimal | None


class Portal:
    def __init__(self, use_unit: str) -> None:
        self.use_unit = use_unit

    def history_unit(self, contract: ContractFacts) -> str:
        """Of `use_history`."""
        return self.use_unit

    def last_measured(self, contract: ContractFacts) -> date | None:
        return None

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        """Each period that closes within the span, on today's data."""
        return ()

    def advice(self, since: Mapping[int, date], style: NumberStyle) -> Mapping[int, str]:
        """What to tell each contract's holder about their tariff, given the day on which their last bill starts."""
        return {}

    def pages(self, contract: ContractFacts) -> Sequence[tuple[Message, str]]:
        """The regime's own pages about a contract, by title and address, for its holder and for staff."""
        return ()


class MeteredPortal(Portal):
    def last_measured(self, contract: ContractFacts) -> date | None:
        found = (
            model.objects.filter(meter__contract=contract.id).aggregate(last=Max("date"))
            for model in (Reading, IntervalDay)
        )
        return max((each["last"] for each in found if each["last"]), default=None)

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        wanted: dict[str, Any] = {"meters": meter_ids([contract]), "revision": latest_revision()}
        since = add_months(span.start, -2)
        days = (span.start, span.last)
        readings = stored.readings(days=(since, span.last), **wanted)
        curves = stored.curves(days=days, **wanted)
        found = [
            Used(
                each,
                total,
                registers.measure(contract, readings, each, needed=(), limit=USE_LIMIT).quantities.get(PEAK),
            )
            for each, total in registers.history(contract, readings, span.last, since=since)
            if each.end in span
        ]
        for each, total in monthly_totals(contract, stored.daily_totals(days=days, **wanted), span):
            peaks = (curve.peak for curve in intervals.curves_of(contract, curves, each).values() if curve)
            found.append(Used(each, total, max(peaks, default=Decimal(0))))
        return found
