"""What SAT checks of a DTE, worked from its XML alone."""

import re
from decimal import Decimal
from functools import cache

from lxml import etree

from tests.acts import SHARED_DATA

SCHEMAS = SHARED_DATA / "gt" / "fel"
DOCUMENT = "GT_Documento-0.2.1.xsd"
REFERENCE = {
    "namespace": "http://www.sat.gob.gt/face2/ComplementoReferenciaNota/0.1.0",
    "schemaLocation": str(SCHEMAS / "GT_Complemento_Referencia_Nota-0.1.0.xsd"),
}
CENT = Decimal("0.01")
SIGNATURE = """<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo><CanonicalizationMethod Algorithm="c"/>
<SignatureMethod Algorithm="s"/><Reference><DigestMethod Algorithm="d"/><DigestValue>AAAA</DigestValue></Reference>
</SignedInfo><SignatureValue>AAAA</SignatureValue></Signature>"""


@cache
def schema(name):
    """Its patterns have anchors, which are plain characters in a schema."""
    root = etree.parse(SCHEMAS / name).getroot()
    for pattern in root.iterfind(".//{*}pattern"):
        pattern.set("value", re.sub(r"(?<!\[)\^|\$", "", pattern.get("value")))
    for imported in root.iterfind("{*}import"):
        imported.set("schemaLocation", str(SCHEMAS / "xmldsig-core-schema.xsd"))
    if name == DOCUMENT:
        # It takes any complement whose schema is known.
        root.insert(0, etree.Element("{http://www.w3.org/2001/XMLSchema}import", REFERENCE))
    return etree.XMLSchema(root)


def fits_the_schemas(xml):
    """As it would be once the certifier has signed it."""
    root = etree.fromstring(xml.encode())
    if root.find("{*}Signature") is None:
        root.append(etree.fromstring(SIGNATURE))
    if etree.QName(root).localname == "GTAnulacionDocumento":
        schema("GT_AnulacionDocumento-0.1.0.xsd").assertValid(root)
        return True
    schema(DOCUMENT).assertValid(root)
    return True


def every(root, name):
    return root.findall(f".//{{*}}{name}")


def one(root, name):
    (found,) = every(root, name)
    return found.attrib


def number(element, name):
    return Decimal(element.findtext(f".//{{*}}{name}"))


def taxes(element, name):
    return [each for each in every(element, "Impuesto") if each.findtext("{*}NombreCorto") == name]


def tax(root, name):
    return sum(number(each, "MontoImpuesto") for each in taxes(root, name))


def sound(xml):
    """Its root, once its figures have passed."""
    root = etree.fromstring(xml.encode())
    for item in every(root, "Item"):
        price, discount = number(item, "Precio"), number(item, "Descuento")
        assert abs(number(item, "Cantidad") * number(item, "PrecioUnitario") - price) <= CENT, "2.3.5"
        assert 0 <= discount <= price, "2.3.6"
        (vat,) = taxes(item, "IVA")
        rate = {1: Decimal("0.12"), 2: 0}[number(vat, "CodigoUnidadGravable")]
        assert abs((price - discount) / (1 + rate) - number(vat, "MontoGravable")) <= CENT, "2.7.1"
        assert abs(number(vat, "MontoGravable") * rate - number(vat, "MontoImpuesto")) <= CENT, "2.7.4"
        assert number(vat, "MontoGravable") + number(vat, "MontoImpuesto") == price - discount
        assert not any(every(each, "MontoGravable") for each in taxes(item, "TASA MUNICIPAL")), "2.13.1"
        assert number(item, "Total") == price - discount + tax(item, "TASA MUNICIPAL"), "2.19.1"
    for total in every(root, "TotalImpuesto"):
        assert Decimal(total.get("TotalMontoImpuesto")) == tax(root, total.get("NombreCorto")), "2.4.2"
    assert number(root, "GranTotal") == sum(number(each, "Total") for each in every(root, "Item")), "2.19.2"
    assert one(root, "DatosGenerales")["Tipo"] == "FACT" or not taxes(root, "TASA MUNICIPAL"), "2.4.1"
    return root


def signed_total(root):
    return number(root, "GranTotal") * (-1 if one(root, "DatosGenerales")["Tipo"] == "NCRE" else 1)
