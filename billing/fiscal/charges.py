"""What a voucher takes from its document's lines."""

from decimal import Decimal

from billing.models import Document, DocumentLine
from billing.rating.rater import RATERS
from billing.values.lines import BilledLine
from billing.values.taxed_items import Charge
from core.values.money import ZERO
from core.values.wording import say

VAT = "vat"


def tax_of(document: Document) -> tuple[Decimal, Decimal]:
    """Its VAT and the rate. A note's own line may have no rate, and then its invoice's holds."""
    lines = DocumentLine.objects.filter(document__in=[document.pk, document.corrects_id or 0], concept=VAT)
    found = list(lines.order_by("-document_id"))
    tax = sum((each.amount for each in found if each.document_id == document.pk), ZERO)
    return tax, next((each.rate for each in found if each.rate is not None), ZERO)


def charge_of(line: BilledLine, document: Document) -> Charge:
    rater = RATERS[document.utility.regime]
    label = line.heading.label or say(rater.concepts[line.concept].label)
    is_taxed = line.heading.is_taxed and line.concept not in rater.accounts.untaxed
    return Charge(label, line.amount, is_taxed, line.quantity, line.unit, line.rate)
