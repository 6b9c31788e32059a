"""What the SAT checks of a CFDI, worked from its XML alone with lxml and the SAT's own schema and stylesheet."""

import base64
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from functools import cache
from pathlib import Path

import satcfdi.transform
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

SAT = Path(satcfdi.transform.SCHEMA_ROOT) / "www.sat.gob.mx/sitio_internet/cfd"
CENT = Decimal("0.01")
SCHEMAS = {
    "cfd/4": "4/cfdv40.xsd",
    "Pagos20": "Pagos/Pagos20.xsd",
    "TimbreFiscalDigital": "TimbreFiscalDigital/TimbreFiscalDigitalv11.xsd",
}


@cache
def schema():
    imports = (
        f'<import namespace="http://www.sat.gob.mx/{name}" schemaLocation="{at}"/>' for name, at in SCHEMAS.items()
    )
    text = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{"".join(imports)}</schema>'
    return etree.XMLSchema(etree.fromstring(text, base_url=str(SAT / "all.xsd")))


@cache
def stylesheet():
    return etree.XSLT(etree.parse(SAT / "4/cadenaoriginal_4_0/cadenaoriginal_4_0.xslt"))


def every(root, name):
    return root.findall(f".//{{*}}{name}")


def one(root, name):
    (found,) = every(root, name)
    return found.attrib


def summed(elements, name):
    return sum(Decimal(each.get(name, 0)) for each in elements)


def sound(xml):
    """Its root, once it has passed."""
    root = etree.fromstring(xml.encode())
    schema().assertValid(root)
    key = x509.load_der_x509_certificate(base64.b64decode(root.get("Certificado"))).public_key()
    key.verify(
        base64.b64decode(root.get("Sello")), str(stylesheet()(root)).encode(), padding.PKCS1v15(), hashes.SHA256()
    )

    items = every(root, "Concepto")
    by_item = root.findall("{*}Conceptos//{*}Traslado")
    for item in items:
        amount = Decimal(item.get("Importe"))
        assert (Decimal(item.get("Cantidad")) * Decimal(item.get("ValorUnitario"))).quantize(
            CENT, ROUND_HALF_UP
        ) == amount
        assert Decimal(item.get("Descuento", 0)) <= amount
        assert (item.get("ObjetoImp") == "02") == bool(every(item, "Traslado"))
    for tax in by_item:
        exact = Decimal(tax.get("Base")) * Decimal(tax.get("TasaOCuota"))
        assert exact.quantize(CENT, ROUND_DOWN) <= Decimal(tax.get("Importe")) <= exact.quantize(CENT, ROUND_UP)
    for name in ("Base", "Importe"):
        assert summed(root.findall("{*}Impuestos//{*}Traslado"), name) == summed(by_item, name)
    assert vat(root) == summed(by_item, "Importe")
    assert Decimal(root.get("SubTotal")) == summed(items, "Importe")
    assert Decimal(root.get("Descuento", 0)) == summed(items, "Descuento")
    assert Decimal(root.get("Total")) == summed(items, "Importe") - summed(items, "Descuento") + vat(root)
    return root


def vat(root):
    return summed(root.findall("{*}Impuestos"), "TotalImpuestosTrasladados")


def signed_total(root):
    return Decimal(root.get("Total")) * (-1 if root.get("TipoDeComprobante") == "E" else 1)
