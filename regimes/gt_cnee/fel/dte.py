"""Reading a DTE, as it was built or as it came back certified."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from lxml import etree

from regime_kit.rules import ZERO

INVOICE, CREDIT_NOTE, DEBIT_NOTE = "FACT", "NCRE", "NDEB"
KINDS = {INVOICE: "Factura", CREDIT_NOTE: "Nota de crédito", DEBIT_NOTE: "Nota de débito"}
VAT, LEVY = "IVA", "TASA MUNICIPAL"
# Of VAT's taxable units.
TAXED, EXEMPT = "1", "2"


def series_and_number(authorisation: str) -> tuple[str, int]:
    """5.3: its first eight digits, and the next eight in decimal."""
    digits = authorisation.replace("-", "")
    return digits[:8], int(digits[8:16], 16)


class Dte:
    def __init__(self, xml: str | bytes) -> None:
        content = xml.encode() if isinstance(xml, str) else xml
        self.root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))

    def every(self, name: str) -> list[Any]:
        return list(self.root.iterfind(f".//{{*}}{name}"))

    def attributes(self, name: str) -> dict[str, str]:
        """Empty if it has no such element."""
        return next((dict(each.attrib) for each in self.every(name)), {})

    def text(self, name: str) -> str:
        return str(self.root.findtext(f".//{{*}}{name}", "")).strip()

    @property
    def kind(self) -> str:
        return self.attributes("DatosGenerales")["Tipo"]

    @property
    def issued_at(self) -> datetime:
        return datetime.fromisoformat(self.attributes("DatosGenerales")["FechaHoraEmision"])

    @property
    def day(self) -> date:
        return self.issued_at.date()

    @property
    def access_number(self) -> str:
        return self.attributes("DatosGenerales").get("NumeroAcceso", "")

    @property
    def issuer_id(self) -> str:
        return self.attributes("Emisor")["NITEmisor"]

    @property
    def receiver_id(self) -> str:
        return self.attributes("Receptor")["IDReceptor"]

    @property
    def total(self) -> Decimal:
        return Decimal(self.text("GranTotal"))

    def tax(self, name: str) -> Decimal:
        totals = (each for each in self.every("TotalImpuesto") if each.get("NombreCorto") == name)
        return next((Decimal(each.get("TotalMontoImpuesto")) for each in totals), ZERO)

    def taxes(self, name: str) -> list[dict[str, str]]:
        """Those of its items."""
        found = ({etree.QName(part).localname: part.text for part in each} for each in self.every("Impuesto"))
        return [each for each in found if each["NombreCorto"] == name]

    @property
    def origin(self) -> str:
        """The authorisation of the invoice that a note names."""
        return self.attributes("ReferenciasNota").get("NumeroAutorizacionDocumentoOrigen", "")

    @property
    def authorisation(self) -> str:
        return self.text("NumeroAutorizacion").upper()

    @property
    def identity(self) -> tuple[object, ...]:
        """What certifying leaves as it was. Each description has the document's own number."""
        descriptions = [" ".join(each.text.split()) for each in self.every("Descripcion")]
        return self.kind, self.day, self.issuer_id, self.receiver_id, self.total, descriptions
