"""What customers and the public see of the regime, beyond their invoices."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.template.loader import render_to_string

from regime_kit.app import Calculator, MeteredPortal, Utility
from regime_kit.rules import Column, NumberStyle, Pliego, Rating, add_months
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules import classes, quotes


class DistributionPortal(MeteredPortal):
    def advice(self, since: Mapping[int, date], style: NumberStyle) -> Mapping[int, str]:
        latest = Advice.objects.filter(contract__any=since).order_by("contract", "-review_date").distinct("contract")
        return {
            each.contract_id: render_to_string("gt_cnee/advice_text.html", {"advice": each, "style": style})
            for each in latest
            if add_months(each.last_date, classes.LOCK_MONTHS) >= since[each.contract_id]
        }


class DistributionCalculator(Calculator):
    def columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(pliego)

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego, self.quoted(utility, stated, pliego).sheet)
