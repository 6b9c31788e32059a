"""From a stored document to its DTE."""

from collections.abc import Mapping
from datetime import datetime, time
from zoneinfo import ZoneInfo

from django.db.models import Exists, OuterRef
from django.utils import translation

from regime_kit.app import (
    Document,
    DocumentKind,
    Sealed,
    Voucher,
    fiscal_charges,
    stored_lines,
    summed_by_concept,
    vouchers,
)
from regime_kit.rules import ZERO, Message, fold, month_name
from regimes.gt_cnee.fel import amounts, builder, dte
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.fel.phrases import phrases_for
from regimes.gt_cnee.models import FelIssuer, Municipality

GUATEMALA = ZoneInfo("America/Guatemala")
LEVY = "lighting_levy"
NETTED = Message(
    "A DTE cannot state this document's VAT or levy as they are, because a credit runs against them. The total is "
    "the same. Tell the accountant."
)


def invoice_to_name(document: Document) -> int | None:
    """A note names its invoice. A bill below zero goes as a credit note, and so names an earlier one that covers it."""
    if (invoice := document.corrects or document).total >= 0:
        return document.corrects_id
    cancelled = Document.objects.filter(
        contract=OuterRef("contract"), corrects=OuterRef("document"), is_cancellation=True
    )
    standing = vouchers.live().filter(~Exists(cancelled), contract=document.contract_id, customer=document.customer_id)
    covering = standing.filter(
        document__kind=DocumentKind.INVOICE,
        document__lt=invoice.pk,
        document__total__gte=max(-invoice.total, -document.total),
    )
    not_held = covering.exclude(folio="", due_at=None)
    return not_held.order_by("-document_id").values_list("document", flat=True).first()


@translation.override("es")
def make(issuer: FelIssuer, voucher: Voucher, related: Mapping[int, Voucher], now: datetime) -> Sealed:
    document = voucher.document
    assert document is not None
    statement = _statement(document)
    if statement.total != abs(document.total):
        raise ArithmeticError(f"{statement.total} is not {document.total}")
    kind = dte.CREDIT_NOTE if statement.is_credit else dte.DEBIT_NOTE if document.corrects_id else dte.INVOICE
    origin = next((Dte(each.xml) for each in related.values()), None)
    # 3.7.1: a note goes to whom its invoice went to.
    receiver = origin.attributes("Receptor") if origin else {}
    heading = builder.Heading(
        kind=kind,
        issued_at=_issued_at(voucher, document, origin, now),
        seller=_seller(issuer),
        receiver_id=receiver.get("IDReceptor", voucher.customer.tax_id),
        receiver_name=receiver.get("NombreReceptor", voucher.customer.name),
        phrases=phrases_for(issuer, statement, kind, origin),
        about=f"{document.number}, contrato {document.facts['code']}, {month_name(document.period)}",
        place=_place_of(document) if statement.levy else "",
        origin=origin,
        cause=_cause_of(document),
    )
    return Sealed(builder.of_a_document(heading, statement), issuer.is_test, None if statement.is_exact else NETTED)


def municipality_of(document: Document) -> str:
    """That to which its levy is owed."""
    payees = (line.heading.payee for line in stored_lines([document])[document.pk] if line.concept == LEVY)
    return str(next(filter(None, payees), None) or document.facts["attributes"].get("municipality", ""))


def _place_of(document: Document) -> str:
    name = fold(municipality_of(document))
    listed = Municipality.objects.filter(utility=document.utility_id).values_list("name", "sat_code")
    return next((code for each, code in listed if fold(each) == name), "")


def _statement(document: Document) -> amounts.Statement:
    lines = summed_by_concept(stored_lines([document])[document.pk])
    lines.pop(fiscal_charges.VAT, None)
    levy = lines.pop(LEVY, None)
    vat, rate = fiscal_charges.tax_of(document)
    charges = [fiscal_charges.charge_of(line, document) for line in lines.values()]
    return amounts.state(
        charges, vat=vat, rate=rate, levy=levy.amount if levy else ZERO, is_a_note=bool(document.corrects_id)
    )


def _issued_at(voucher: Voucher, document: Document, origin: Dte | None, now: datetime) -> datetime:
    day = voucher.redated_to or document.issue_date
    if origin:
        day = max(day, origin.day)
    local = now.astimezone(GUATEMALA)
    return local if local.date() == day else datetime.combine(day, time(12), GUATEMALA)


def _seller(issuer: FelIssuer) -> builder.Seller:
    stated = {name: getattr(issuer, name) for name in builder.Seller._fields if name != "tax_id"}
    return builder.Seller(tax_id=issuer.utility.tax_id, **stated)


def _cause_of(document: Document) -> str:
    if document.corrects is None:
        return f"Saldo a favor de la factura {document.number}"
    return f"{'Anulación' if document.is_cancellation else 'Corrección'} de la factura {document.corrects.number}"
