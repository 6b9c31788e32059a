"""Which debts an open claim puts in dispute."""

from collections.abc import Collection, Sequence
from datetime import date

from billing.accounts.allocation import OpenItem
from billing.accounts.transactions import Transaction
from billing.values.account_rules import CutOffRule
from core.calendars import BusinessDays
from core.models import Utility
from core.regimes import OFFICES
from core.values.periods import add_months
from customers.models import ServiceRequest
from customers.requests.types import REQUEST_TYPES, Family

# Among what a claim states: its invoice is only the latest, as the customer named none.
ASSUMED = "invoice_assumed"


def is_a_claim(request: ServiceRequest) -> bool:
    return REQUEST_TYPES[request.type].family == Family.CLAIM


def disputes(claim: ServiceRequest, item: OpenItem, entries: Sequence[Transaction]) -> bool:
    """That of the invoice it names, with its notes. A claim that names none could be about any debt of its time."""
    number = "" if ASSUMED in claim.stated else claim.stated.get("invoice", "").casefold()
    named = next((each for each in entries if number and each.is_document and each.label.casefold() == number), None)
    if named is None:
        return item.entry.day <= claim.received_date
    return item.entry.is_document and (item.entry.follows or item.entry.id) == (named.follows or named.id)


def still_contestable(
    utility: Utility, rule: CutOffRule, contracts: Collection[int], day: date
) -> list[ServiceRequest]:
    """Claims that were turned down so lately that the customer may still contest that."""
    if not rule.days_to_contest:
        return []
    lost = ServiceRequest.objects.filter(
        contract__any=contracts,
        outcome__in=(ServiceRequest.Outcome.REJECTED, ServiceRequest.Outcome.PARTLY_UPHELD),
        closed_date__range=(add_months(day, -1), day),
    )
    claims = [(each, each.closed_date) for each in lost if each.closed_date and is_a_claim(each)]
    offices = BusinessDays(utility=utility, purpose=OFFICES) if claims else None
    return [each for each, closed in claims if offices and day <= offices.after(closed, rule.days_to_contest)]
