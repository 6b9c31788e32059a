"""From a stored document or payment to its sealed CFDI."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from django.utils import translation

from regime_kit.app import (
    Document,
    Rejected,
    Sealed,
    Voucher,
    fiscal_charges,
    stored_lines,
    summed_by_concept,
)
from regime_kit.rules import ZERO, Message, Problem, month_name, squash, taxed_items
from regimes.mexico.cfdi import builder, catalogue, certificates, clocks
from regimes.mexico.cfdi.builder import Party
from regimes.mexico.models import Signatory, Taxpayer

GENERIC = "XAXX010101000"
NETTED = Message(
    "A CFDI cannot state this document's VAT, which runs against its total or exceeds it. The total is the same, and "
    "the VAT is netted. Tell the accountant."
)


@translation.override("es")
def seal(
    signatory: Signatory, voucher: Voucher, related: Mapping[int, Voucher], *, product: str, now: datetime
) -> Sealed:
    if now >= signatory.expires_at:
        cause = Message("The certificate expired on %(day)s.", day=voucher.utility.day_of(signatory.expires_at))
        raise Rejected(Problem(cause, Message("Upload a new one in the CFDI settings.")))
    document = voucher.document
    relations = {}
    if document and (corrected := related.get(document.corrects_id or 0)):
        relations[builder.CORRECTS[document.kind]] = corrected.folio
    if voucher.replaces:
        relations[builder.REPLACES] = voucher.replaces.folio
    heading = builder.Heading(
        Party(voucher.utility.tax_id, signatory.name, signatory.tax_regime, signatory.postcode),
        _recipient(signatory, voucher, related),
        str(voucher),
        clocks.time_at(signatory.postcode, now),
        relations,
    )
    if document:
        tax, rate = fiscal_charges.tax_of(document)
        statement = taxed_items.state(list(_charges(document)), tax, rate)
        code = f"{document.facts['code']} {month_name(document.period)}"
        method = voucher.prepaid_by.method if voucher.prepaid_by else ""
        cfdi = builder.of_a_document(heading, statement, rate=rate, product=product, code=code, prepaid_with=method)
        if cfdi["Total"] != abs(document.total):
            raise ArithmeticError(f"{cfdi['Total']} is not {document.total}")
        remark = None if statement.has_exact_tax else NETTED
    else:
        assert voucher.payment is not None
        paid = [(part, related[part["document"]].xml) for part in voucher.parts]
        cfdi = builder.of_a_payment(heading, voucher.payment, paid)
        remark = None
    return Sealed(builder.sealed(cfdi, certificates.signer_of(signatory)), signatory.is_test, remark)


def _recipient(signatory: Signatory, voucher: Voucher, related: Mapping[int, Voucher]) -> Party:
    """A note or a payment goes to the RFC that its invoice went to."""
    customer = voucher.customer
    generic_ids = voucher.utility.rules.generic_tax_ids
    went_to = {builder.parsed(each.xml)["Receptor"]["Rfc"] for each in related.values()}
    tax_id = went_to.pop() if len(went_to) == 1 else customer.tax_id
    if tax_id not in generic_ids:
        if known := Taxpayer.objects.in_force().filter(customer=customer).order_by("batch__revision", "pk").last():
            return Party(tax_id, known.name, known.tax_regime, known.postcode, known.use)
        if not signatory.generic_by_default:
            cause = Message("%(name)s, %(id)s, has no tax regime, postcode or use.", name=customer.name, id=tax_id)
            raise Rejected(Problem(cause, Message("Enter the customer's tax data."), "tax_data"))
        tax_id = GENERIC
    name = catalogue.clean_text(customer.name, 300).upper()
    if squash(name) in ("publicoengeneral", ""):
        # That name makes it a global invoice, which sums many customers' sales.
        name = catalogue.clean_text(f"USUARIO DEL CONTRATO {voucher.contract.code}", 300)
    return Party(tax_id, name, catalogue.GENERIC_REGIME, signatory.postcode)


def _charges(document: Document) -> Iterator[taxed_items.Charge]:
    lines = summed_by_concept(stored_lines([document])[document.pk])
    tax = lines.pop("vat", None)
    charges = [(line, fiscal_charges.charge_of(line, document)) for line in lines.values()]
    # What the tax's base leaves out of the taxed lines: the VAT that other costs pass through.
    passed = sum((each.amount for _, each in charges if each.is_taxed), ZERO) - ((tax and tax.quantity) or ZERO)
    for line, charge in charges:
        if line.concept == "other_costs" and passed and not line.heading.label:
            yield taxed_items.Charge(charge.label, line.amount - passed)
            yield taxed_items.Charge(f"{charge.label}: IVA repercutido", passed, is_taxed=False)
        else:
            yield charge
