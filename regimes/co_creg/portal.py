"""What customers and the public see of the regime, beyond their invoices."""

from collections.abc import Mapping, Sequence
from typing import Any

from regime_kit.app import Calculator, Utility, latest_revision
from regime_kit.rules import Column, Pliego, Rating
from regimes.co_creg import stored
from regimes.co_creg.rules import quotes


class RetailCalculator(Calculator):
    def columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(stored.schedule(utility, latest_revision()))

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        schedule = stored.schedule(utility, latest_revision())
        return quotes.quote(stated, pliego, schedule, self.quoted(utility, stated, pliego).sheet)
