"""A contract's use and demand over its last 24 months, as a chart and as a table."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.accounts.account import CustomerAccount
from billing.models import Document
from billing.rating.portal import Used
from billing.rating.rater import RATERS
from core.files.sheets import Sheet
from core.output.charts import WIDE, Plot, bars_and_line
from core.values.periods import DAY, Period, add_months
from customers.models import Contract
from customers.selection import facts_of

MONTHS = 24


def history_of(contract: Contract, month: date | None = None) -> list[Used]:
    """Up to that month; by default, to the last that has data."""
    rater = RATERS[contract.utility.regime]
    (facts,) = facts_of(Contract.objects.filter(pk=contract.pk))
    if (last := month or rater.portal.last_measured(facts)) is None:
        return []
    end = add_months(last.replace(day=1), 1)
    return sorted(
        rater.portal.use_history(facts, Period(add_months(end, -MONTHS), end)), key=lambda each: each.span.start
    )


def own_history(account: CustomerAccount) -> list[Used]:
    """Where the contract changed hands, only this holder's periods."""
    invoices = Document.objects.filter(contract=account.contract, kind="invoice").order_by("period_key", "-edition")
    billed = list(invoices.distinct("period_key").values_list("customer", "start_date", "last_date"))
    if not account.is_current:
        own = [Period(first, last + DAY) for holder, first, last in billed if holder == account.customer.pk]
        found = history_of(account.contract, own[-1].end) if own else []
        return [each for each in found if any(each.span.start in span for span in own)]
    since = max((last for holder, _first, last in billed if holder != account.customer.pk), default=date.min)
    return [each for each in history_of(account.contract) if each.span.start > since]


def unit_of(contract: Contract) -> str:
    return RATERS[contract.utility.regime].portal.history_unit(*facts_of(Contract.objects.filter(pk=contract.pk)))


def chart_of(history: Sequence[Used], contract: Contract, size: int = WIDE) -> str:
    if not history:
        return ""
    peaks = [each.peak for each in history]
    unit = unit_of(contract)
    return bars_and_line(
        labels=[f"{each.span.last:%m/%y}" for each in history],
        bars=Plot(unit, [each.total for each in history]),
        line=Plot(_("Maximum demand (kW), line"), peaks) if any(peaks) else None,
        style=contract.utility.style,
        size=size,
    )


def sheet_of(history: Sequence[Used], contract: Contract) -> Sheet:
    rows = [(each.span.start, each.span.last, each.total, each.peak) for each in history]
    use = _("Use") + f" ({unit_of(contract)})"
    return Sheet(contract.code, (_("Start"), _("Last day"), use, _("Maximum demand (kW)")), rows)
