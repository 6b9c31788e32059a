"""Which debts an open claim puts in dispute."""

from collections.abc import Sequence

from billing.accounts.allocation import OpenItem
from billing.accounts.transactions import Transaction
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
