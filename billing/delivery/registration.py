"""A customer asks for the portal with the data on an invoice. The answer is only ever an email."""

from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from billing.delivery import outbox
from billing.documents.presentation import statement_of
from billing.models import Document
from core.models import Utility
from core.values.messages import Message
from core.values.text import squash
from core.values.wording import in_spanish
from customers.models import Contact, ServiceRequest

# An older invoice may well have been thrown away.
RECENT = timedelta(days=190)


def invoice_named(utility: Utility, *, contract: str, number: str, amount: str, today: date) -> Document | None:
    """The amount may be the invoice's total or what it asks to be paid, with or without its marks and symbol."""
    numbered = Document.objects.filter(Document.with_number(number), utility=utility, kind="invoice")
    for invoice in numbered.filter(issue_date__gte=today - RECENT).select_related("contract", "customer")[:20]:
        amounts = [invoice.total, *([statement["due"]] if (statement := statement_of(invoice)) else [])]
        is_named = squash(invoice.contract.code) == squash(contract)
        if is_named and any(_digits(amount) in _spellings(each) for each in amounts):
            return invoice
    return None


def _digits(text: str) -> str:
    return "".join(each for each in text if each.isdecimal())


def _spellings(amount: Decimal) -> set[str]:
    return {_digits(f"{amount:.2f}"), _digits(f"{amount.normalize():f}")}


@transaction.atomic
def send_link(invoice: Document, typed_address: str, *, site: str) -> None:
    """Paper passes through many hands, so the typed address counts only if the utility knows no other."""
    customer = invoice.customer
    in_use = customer.accesses.filter(user__is_active=True).order_by("pk").values_list("user__email", flat=True)
    if not (address := customer.email or next(iter(in_use), typed_address)):
        return
    outbox.invite(customer, address, site=site, author=None)
    text = Message(
        "Asked for the portal with invoice %(number)s. The link went to %(address)s.",
        number=invoice.number,
        address=address,
    )
    Contact.objects.create(customer=customer, channel=ServiceRequest.Channel.PORTAL, text=in_spanish(text))
