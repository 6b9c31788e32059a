"""A document as its page and its PDF show it."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

from billing.accounts.ways_to_pay import takes_online_payments, ways_to_pay
from billing.documents import public_link
from billing.documents.replay import Replay
from billing.fiscal.presentation import fiscal_of
from billing.models import Document, OneOff, OneOffOutcome, Voucher
from billing.rating.invoice_layout import schedule_details
from billing.rating.rater import RATERS, Rater, concept_of
from billing.rating.together import bind, read_together
from billing.values.account_id import AccountId
from billing.values.balance_forward import BalanceForward
from billing.values.lines import BilledLine, Rating, closing_run
from billing.values.problems import Held
from core.output.forms import filled_pdf
from core.output.qr import qr_code
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.money import ZERO, rounded
from core.values.wording import say
from customers.facts import ContractFacts
from tariffs.books import read_once

SHOWN_DECIMALS = 6
# In characters, what the PDF's columns of stated width hold. Longer figures get columns that are sized to them.
SHORT_FIGURE = 11
SHORT_AMOUNT = 13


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
    replay, rating = _replayed(document)
    rater = RATERS[utility.regime]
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
    holding = AccountId(document.contract_id, document.customer_id)
    ways = ways_to_pay(utility, holding, to_pay, document.due_date, is_online=_is_paid_online(document))
    return {
        "document": document,
        "style": utility.style,
        "tax_id_name": utility.rules.tax_id_name,
        "recipient_id_name": utility.rules.name_of_tax_id(document.recipient["tax_id"]),
        "contract": contract,
        "charges": [line for line in lines if not line.is_tax],
        "taxes": [line for line in lines if line.is_tax],
        "has_short_figures": all(max(len(line.quantity), len(line.rate)) <= SHORT_FIGURE for line in lines)
        and len(utility.style.money(sum((abs(line.amount) for line in lines), ZERO))) <= SHORT_AMOUNT,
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
        "one_offs": [(each, rater.concepts[each.concept].label) for each in _one_offs(document)],
        "cancelled_by": cancelled_by,
        "fiscal": fiscal_of(document, _vouchers(document)),
        "regime_template": rater.invoice_layout.page_template,
        **schedule_details(document, rating),
        **rater.invoice_layout.details(document=document, contract=contract, rating=rating),
    }


@read_together
def _replayed(documents: Sequence[Document]) -> dict[int, tuple[Replay, Rating | None]]:
    """Each one's rating, if it still gives the amounts issued."""
    periods = {(each.contract_id, each.period_key) for each in documents}
    near = Document.objects.filter(
        contract__any={each[0] for each in periods}, period_key__in={each[1] for each in periods}
    )
    replay = Replay(documents[0].utility, [each for each in near if (each.contract_id, each.period_key) in periods])
    ratings = replay.rate(documents)
    return {
        each.pk: (replay, None if isinstance(rating, Held) or replay.discrepancies(each, rating) else rating)
        for each in documents
        for rating in [ratings[each.pk]]
    }


@read_together
def _is_paid_online(documents: Sequence[Document]) -> dict[int, bool]:
    return dict.fromkeys((each.pk for each in documents), takes_online_payments(documents[0].utility))


@read_together
def _one_offs(documents: Sequence[Document]) -> dict[int, list[OneOff]]:
    carried: dict[Any, list[OneOff]] = defaultdict(list)
    for each in OneOffOutcome.objects.filter(document__in=documents).select_related("one_off").order_by("one_off"):
        carried[each.document_id].append(each.one_off)
    return carried


@read_together
def _vouchers(documents: Sequence[Document]) -> dict[int, list[Voucher]]:
    by_document: dict[Any, list[Voucher]] = defaultdict(list)
    for each in Voucher.objects.filter(document__in=documents):
        by_document[each.document_id].append(each)
    return by_document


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
    # Copies, so that what is read for them does not outlast this PDF.
    own = [copy.copy(each) for each in documents]
    for utility_id in {each.utility_id for each in own}:
        bind([each for each in own if each.utility_id == utility_id])
    return filled_pdf(html_of(each, site) for each in own)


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
