"""A document as its page and its PDF show it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

from billing.accounts.ways_to_pay import ways_to_pay
from billing.documents import public_link
from billing.documents.replay import Replay
from billing.fiscal.presentation import fiscal_of
from billing.models import Document, OneOff
from billing.rating.invoice_layout import schedule_details
from billing.rating.rater import RATERS, Rater, concept_of
from billing.values.account_id import AccountId
from billing.values.balance_forward import BalanceForward
from billing.values.lines import BilledLine, closing_run
from core.output.pdf import joined_pdf
from core.output.qr import qr_code
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.money import ZERO, rounded
from core.values.wording import say
from customers.facts import ContractFacts
from tariffs.books import read_once

SHOWN_DECIMALS = 6


@dataclass(frozen=True)
class ShownLine:
    position: int
    concept: str
    label: Message | str
    is_tax: bool
    clause: str
    quantity: str
    unit: str
    rate: str
    amount: Decimal
    payee: str = ""


@read_once()
def context_of(document: Document, site: str = "") -> dict[str, Any]:
    """Amounts are the stored ones. The replay only supplies the regime's charts and breakdowns."""
    utility = document.utility
    replay = Replay.around(document)
    rater = RATERS[utility.regime]
    rating = replay.faithful(document)
    stored = replay.lines[document.pk]
    lines = [shown(n, line, rater, document.currency, utility.style) for n, line in enumerate(stored, 1)]
    untaxed = closing_run(stored)
    # A bill of nothing but untaxed lines has no subtotal.
    lines[untaxed or len(lines) :] = [replace(line, is_tax=True) for line in lines[untaxed or len(lines) :]]
    contract = ContractFacts.from_json(document.contract_id, document.facts)
    billed_before = sum((each.total for each in replay.earlier(document)), ZERO)
    statement = statement_of(document)
    cancelled_by = next((each for each in replay.family(document) if each.is_cancellation), None)
    to_pay = ZERO if cancelled_by else statement["due"] if statement else document.total
    ways = ways_to_pay(utility, AccountId(document.contract_id, document.customer_id), to_pay, document.due_date)
    one_offs = OneOff.objects.filter(carriages__document=document).order_by("pk")
    return {
        "document": document,
        "style": utility.style,
        "tax_id_name": utility.rules.tax_id_name,
        "recipient_id_name": utility.rules.name_of_tax_id(document.recipient["tax_id"]),
        "contract": contract,
        "charges": [line for line in lines if not line.is_tax],
        "taxes": [line for line in lines if line.is_tax],
        "subtotal": sum((line.amount for line in lines if not line.is_tax), ZERO),
        "family": replay.family(document),
        "earlier": replay.earlier(document),
        "billed_before": billed_before,
        "billed_after": billed_before + document.total,
        "replays": rating is not None,
        "rule_changes": utility.rules.changes_since(document.rated_by),
        "statement": statement,
        "reference": ways.reference,
        "ways": ways,
        "is_payable": to_pay > 0,
        "site": settings.PLIEGO_SITE_URL or site,
        "qr": qr_code(public_link.address_of(document, site), title=document.number),
        "one_offs": [(each, rater.concepts[each.concept].label) for each in one_offs],
        "cancelled_by": cancelled_by,
        "fiscal": fiscal_of(document),
        "regime_template": rater.invoice_layout.page_template,
        **schedule_details(document, rating),
        **rater.invoice_layout.details(document=document, contract=contract, rating=rating),
    }


def statement_of(document: Document) -> dict[str, Decimal] | None:
    if document.statement is None:
        return None
    balance = BalanceForward.from_json(document.statement)
    return {
        "previous": balance.previous,
        "others": balance.others,
        "payments": ZERO - balance.payments,
        "due": balance.amount_due(document.total),
    }


def pdf_of(document: Document, site: str = "") -> bytes:
    return pdf_of_all([document], site)


@read_once()
def pdf_of_all(documents: Iterable[Document], site: str = "") -> bytes:
    return joined_pdf(html_of(each, site) for each in documents)


def html_of(document: Document, site: str = "") -> str:
    with translation.override("es"):
        return render_to_string(RATERS[document.utility.regime].invoice_layout.pdf_template, context_of(document, site))


def shown(position: int, line: BilledLine, rater: Rater, currency: str, style: NumberStyle) -> ShownLine:
    concept = concept_of(line, rater.concepts)
    is_share = line.unit == currency

    def figure(value: Decimal | None) -> str:
        if value is None:
            return ""
        return style.number(value) if value == rounded(value, SHOWN_DECIMALS) else style.number(value, SHOWN_DECIMALS)

    def price(value: Decimal | None) -> str:
        return style.number(value, 2) if value is not None and value == rounded(value) else figure(value)

    return ShownLine(
        position,
        line.concept,
        concept.label,
        concept.is_tax,
        line.clause,
        style.number(line.quantity, 2) if is_share and line.quantity is not None else figure(line.quantity),
        say(rater.units.get(line.unit, line.unit)) if line.quantity is not None else "",
        f"{figure(line.rate * 100)} %" if is_share and line.rate is not None else price(line.rate),
        line.amount,
        line.heading.payee,
    )
