"""What customers and the public see of the regime, beyond their invoices."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max
from django.urls import reverse

from regime_kit.app import Calculator, MeteredPortal, Used, Utility, latest_revision
from regime_kit.rules import Column, ContractFacts, Message, Period, Pliego, Rating
from regimes.mx_gas import stored
from regimes.mx_gas.models import DailyFlow
from regimes.mx_gas.rules import quotes, terms


class GasPortal(MeteredPortal):
    def history_unit(self, contract: ContractFacts) -> str:
        return "GJ" if terms.Service.of(contract, date.max).modality == terms.TRANSPORT else "m³"

    def last_measured(self, contract: ContractFacts) -> date | None:
        flowed = DailyFlow.objects.in_force().filter(contract=contract.id).aggregate(last=Max("date"))["last"]
        return max(filter(None, [flowed, super().last_measured(contract)]), default=None)

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        if self.history_unit(contract) != "GJ":
            return super().use_history(contract, span)
        flows = stored.flows([contract.id], span, latest_revision())[contract.id]
        months = (
            month for month in map(contract.served, span.months()) if month and all(day in flows for day in month)
        )
        return [Used(month, sum((flows[day].delivered for day in month), Decimal(0)), None) for month in months]

    def pages(self, contract: ContractFacts) -> Sequence[tuple[Message, str]]:
        if not terms.has_transport(contract):
            return ()
        return [(Message("Nominations and balance"), reverse("mx_gas:transport", args=[contract.id]))]


class GasCalculator(Calculator):
    def columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(pliego)

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego, self.quoted(utility, stated, pliego).sheet)
