"""The XML of a document or a payment, sealed and checked against the SAT's schema."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree
from satcfdi.cfdi import CFDI
from satcfdi.create.cfd import cfdi40
from satcfdi.models import Signer
from satcfdi.transform import SCHEMA_ROOT

from regime_kit.app import Payment, PaymentPart
from regime_kit.rules import Message, Refused, rounded, taxed_items, trimmed
from regimes.mexico.cfdi import catalogue

VAT = "002"
SERVICE = "E48"
# `GJ` is the catalogue's gram per millilitre.
UNITS = {"GJ": "GV", "kWh": "KWH", "MWh": "MWH", "kW": "KWT", "MW": "MAW", "month": "MON", "CEL": "C62"}
CORRECTS = {"credit_note": "01", "debit_note": "02"}
REPLACES = "04"
METHODS = {"cash": "01", "cheque": "02", "transfer": "03", "card": "04", "debit_card": "28"}
TO_BE_DEFINED = "99"
FORGIVEN = "15"
SCHEMAS = {
    "http://www.sat.gob.mx/cfd/4": "www.sat.gob.mx/sitio_internet/cfd/4/cfdv40.xsd",
    "http://www.sat.gob.mx/Pagos20": "www.sat.gob.mx/sitio_internet/cfd/Pagos/Pagos20.xsd",
}


@dataclass(frozen=True)
class Party:
    tax_id: str
    name: str
    regime: str
    postcode: str
    use: str = catalogue.NO_EFFECTS


@dataclass(frozen=True)
class Heading:
    issuer: Party
    recipient: Party
    number: str
    # By the clock of the place of issue.
    made_at: datetime
    # Fiscal folios, by the kind of relation.
    relations: Mapping[str, str]

    def fields(self, use: str) -> dict[str, Any]:
        issuer = self.issuer
        to = self.recipient
        (series, _, folio) = self.number.rpartition("-")
        return {
            "emisor": cfdi40.Emisor(issuer.tax_id, issuer.name, issuer.regime),
            "receptor": cfdi40.Receptor(to.tax_id, to.name, to.postcode, to.regime, use),
            "lugar_expedicion": issuer.postcode,
            "serie": series,
            "folio": folio,
            "fecha": self.made_at.replace(tzinfo=None, microsecond=0),
            "cfdi_relacionados": [cfdi40.CfdiRelacionados(*each) for each in self.relations.items()] or None,
        }


def of_a_document(
    heading: Heading,
    statement: taxed_items.Statement,
    *,
    rate: Decimal,
    product: str,
    code: str,
    prepaid_with: str = "",
) -> CFDI:
    """A bill is PPD, and each payment gets its complement. One that was `prepaid_with` some method is PUE."""
    refunds = statement.is_credit and heading.recipient.regime in catalogue.IN_BUSINESS
    return cfdi40.Comprobante(
        **heading.fields(catalogue.REFUNDS if refunds else heading.recipient.use),
        tipo_de_comprobante="E" if statement.is_credit else "I",
        metodo_pago="PUE" if statement.is_credit or prepaid_with else "PPD",
        forma_pago=FORGIVEN if statement.is_credit else METHODS.get(prepaid_with, TO_BE_DEFINED),
        conceptos=[_concept(each, rate, product, code) for each in statement.items],
    )


def _concept(item: taxed_items.Item, rate: Decimal, product: str, code: str) -> cfdi40.Concepto:
    charge = item.charge
    unit = UNITS.get(item.charge.unit)
    priced = taxed_items.priced(charge) if unit else None
    quantity, price = priced or (taxed_items.ONE, charge.amount)
    text = charge.label
    if unit and charge.quantity and not priced:
        text += f" ({trimmed(charge.quantity, 6):f} {charge.unit.replace('month', 'meses')})"
    if item.less:
        text += f". Descuento: {'; '.join(item.less)}"
    tax = cfdi40.Traslado(VAT, "Tasa", rounded(rate, 6), importe=item.tax, base=item.base)
    return cfdi40.Concepto(
        clave_prod_serv=product,
        no_identificacion=catalogue.clean_text(code, 100) or None,
        cantidad=quantity,
        clave_unidad=unit if unit and priced else SERVICE,
        descripcion=catalogue.clean_text(text, 1000),
        valor_unitario=price,
        descuento=item.discount or None,
        impuestos=cfdi40.Impuestos(traslados=tax) if item.base else None,
    )


def of_a_payment(heading: Heading, payment: Payment, paid: Sequence[tuple[PaymentPart, str]]) -> CFDI:
    """`paid` has each part with its document's stamped XML."""
    fields = heading.fields("CP01")
    settled = []
    for part, xml in paid:
        document = parsed(xml)
        # The customer's data may have been mended since, and satcfdi would refuse to mix the two.
        document["Receptor"] = fields["receptor"]
        document["Emisor"] = fields["emisor"]
        for concept in document["Conceptos"]:
            # An untaxed line has no such node, and satcfdi expects it.
            concept.setdefault("Impuestos", None)
        settled.append(
            cfdi40.PagoComprobante(document, part["instalment"], Decimal(part["owed"]), Decimal(part["paid"]))
        )
    made = cfdi40.Comprobante.pago_comprobantes(
        settled, datetime.combine(payment.date, time(12)), METHODS[payment.method], **fields
    )
    (stated,) = made["Complemento"]["Pago"]
    stated["NumOperacion"] = catalogue.clean_text(payment.reference, 100) or None
    for related in stated["DoctoRelacionado"]:
        related["IdDocumento"] = str(related["IdDocumento"]).upper()
        if any(not each["BaseDR"] for each in (related["ImpuestosDR"] or {}).get("TrasladosDR", ())):
            # So small a part that its base rounds to nothing, which the schema does not allow.
            related["ImpuestosDR"] = None
            related["ObjetoImpDR"] = "01"
        for tax in (related["ImpuestosDR"] or {}).get("TrasladosDR", ()):
            tax["ImporteDR"] = _within_limits(tax["ImporteDR"], tax["BaseDR"], tax["TasaOCuotaDR"])
    made["Complemento"] = cfdi40.Comprobante.complemento_pago([stated])
    return made


def _within_limits(tax: Decimal, base: Decimal, rate: Decimal) -> Decimal:
    """CRP20261. satcfdi rounds an instalment's base and tax apart, which can leave the tax a cent outside."""
    half = taxed_items.CENT / 2
    least = ((base - half) * rate).quantize(taxed_items.CENT, ROUND_DOWN)
    most = ((base + half - Decimal("1e-12")) * rate).quantize(taxed_items.CENT, ROUND_UP)
    return min(max(tax, least), most)


def parsed(xml: str) -> CFDI:
    return CFDI.from_string(xml.encode())


def sealed(cfdi: CFDI, signer: Signer) -> str:
    cfdi.sign(signer)
    content = cfdi.xml_bytes()
    try:
        _schema().assertValid(etree.fromstring(content))
    except etree.DocumentInvalid as error:
        raise Refused(Message("The XML does not meet the SAT's schema: %(error)s", error=str(error)[:300])) from None
    return str(content.decode())


@cache
def _schema() -> etree.XMLSchema:
    """satcfdi would compile it anew for each document."""
    imports = "".join(f'<import namespace="{name}" schemaLocation="{path}"/>' for name, path in SCHEMAS.items())
    text = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'
    return etree.XMLSchema(etree.fromstring(text, base_url=str(Path(SCHEMA_ROOT) / "all.xsd")))
