"""The XML of a DTE and of its annulment. The certifier signs them for the issuer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

from regime_kit.rules import rounded, trimmed
from regimes.gt_cnee.fel import amounts, dte
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.rules.identities import is_a_cui

DOCUMENTS = "http://www.sat.gob.gt/dte/fel/0.2.0"
ANNULMENTS = "http://www.sat.gob.gt/dte/fel/0.1.0"
REFERENCES = "http://www.sat.gob.gt/face2/ComplementoReferenciaNota/0.1.0"
E = ElementMaker(namespace=DOCUMENTS, nsmap={"dte": DOCUMENTS})
# A unit has three letters at most.
UNITS = {"month": "MES"}
# Stands for the levy's code while the municipality has none. It fits the schema, and is no place's.
NO_PLACE = "1"


class Phrase(NamedTuple):
    kind: int
    scenario: int
    resolution: str = ""
    resolution_date: date | None = None


class Seller(NamedTuple):
    tax_id: str
    name: str
    trade_name: str
    establishment: int
    address: str
    postcode: str
    municipality: str
    department: str


@dataclass(frozen=True)
class Heading:
    kind: str
    issued_at: datetime
    seller: Seller
    receiver_id: str
    receiver_name: str
    phrases: Sequence[Phrase]
    # The document's number, contract and period, which every item repeats.
    about: str
    # SAT's code of the municipality that the levy is for.
    place: str = ""
    # Of a note: the certified invoice that it names, and why.
    origin: Dte | None = None
    cause: str = ""


def of_a_document(heading: Heading, statement: amounts.Statement) -> str:
    receiver = {"IDReceptor": plain(heading.receiver_id), "NombreReceptor": clean(heading.receiver_name, 255)}
    if is_a_cui(heading.receiver_id):
        receiver["TipoEspecial"] = "CUI"
    totals = {dte.VAT: statement.vat} | ({dte.LEVY: statement.levy} if statement.levy else {})
    issue = E.DatosEmision(
        E.DatosGenerales(Tipo=heading.kind, FechaHoraEmision=moment(heading.issued_at), CodigoMoneda="GTQ"),
        _seller(heading.seller),
        E.Receptor(receiver),
        E.Frases(*map(_phrase, heading.phrases)),
        E.Items(*(_item(number, each, heading) for number, each in enumerate(statement.items, 1))),
        E.Totales(
            E.TotalImpuestos(
                *(E.TotalImpuesto(NombreCorto=name, TotalMontoImpuesto=_money(each)) for name, each in totals.items())
            ),
            E.GranTotal(_money(statement.total)),
        ),
        *([_reference(heading.origin, heading.cause)] if heading.origin else []),
        ID="DatosEmision",
    )
    return written(E.GTDocumento(E.SAT(E.DTE(issue, ID="DatosCertificados"), ClaseDocumento="dte"), Version="0.1"))


def _seller(seller: Seller) -> Any:
    return E.Emisor(
        E.DireccionEmisor(
            E.Direccion(clean(seller.address, 200)),
            E.CodigoPostal(seller.postcode),
            E.Municipio(clean(seller.municipality, 100)),
            E.Departamento(clean(seller.department, 100)),
            E.Pais("GT"),
        ),
        NITEmisor=plain(seller.tax_id),
        NombreEmisor=clean(seller.name, 255),
        CodigoEstablecimiento=str(seller.establishment),
        NombreComercial=clean(seller.trade_name, 255),
        AfiliacionIVA="GEN",
    )


def _phrase(phrase: Phrase) -> Any:
    made = E.Frase(TipoFrase=str(phrase.kind), CodigoEscenario=str(phrase.scenario))
    if phrase.resolution:
        made.attrib.update({"NumeroResolucion": phrase.resolution, "FechaResolucion": str(phrase.resolution_date)})
    return made


def _item(number: int, item: amounts.Item, heading: Heading) -> Any:
    unit = UNITS.get(item.unit, item.unit)
    return E.Item(
        E.Cantidad(f"{trimmed(item.quantity, 6):f}"),
        *([E.UnidadMedida(unit)] if 0 < len(unit) <= 3 else []),
        E.Descripcion(clean(f"{item.description} ({heading.about})", 1000)),
        E.PrecioUnitario(f"{item.unit_price:f}"),
        E.Precio(_money(item.price)),
        E.Descuento(_money(item.discount)),
        E.Impuestos(*_taxes(item, heading.place)),
        E.Total(_money(item.total)),
        NumeroLinea=str(number),
        BienOServicio="S",
    )


def _taxes(item: amounts.Item, place: str) -> Iterator[Any]:
    yield E.Impuesto(
        E.NombreCorto(dte.VAT),
        E.CodigoUnidadGravable(dte.EXEMPT if item.is_exempt else dte.TAXED),
        E.MontoGravable(_money(item.base)),
        E.MontoImpuesto(_money(item.vat)),
    )
    if item.levy:
        # 2.13: the department, the municipality, and three digits that may be zeros.
        code = f"{place}000" if place else NO_PLACE
        yield E.Impuesto(E.NombreCorto(dte.LEVY), E.CodigoUnidadGravable(code), E.MontoImpuesto(_money(item.levy)))


def _reference(origin: Dte, cause: str) -> Any:
    series, number = dte.series_and_number(origin.authorisation)
    reference = ElementMaker(namespace=REFERENCES, nsmap={"cno": REFERENCES}).ReferenciasNota(
        Version="0.1",
        NumeroAutorizacionDocumentoOrigen=origin.authorisation,
        FechaEmisionDocumentoOrigen=str(origin.day),
        MotivoAjuste=clean(cause, 200),
        SerieDocumentoOrigen=series,
        NumeroDocumentoOrigen=str(number),
    )
    return E.Complementos(E.Complemento(reference, NombreComplemento="ReferenciasNota", URIComplemento=REFERENCES))


def with_access_number(xml: str, number: int) -> str:
    made = Dte(xml)
    made.every("DatosGenerales")[0].set("NumeroAcceso", str(number))
    return written(made.root)


def annulment(certified: Dte, *, cause: str, now: datetime) -> str:
    own = ElementMaker(namespace=ANNULMENTS, nsmap={"dte": ANNULMENTS})
    stated = own.DatosGenerales(
        ID="DatosAnulacion",
        NumeroDocumentoAAnular=certified.authorisation,
        NITEmisor=certified.issuer_id,
        IDReceptor=certified.receiver_id,
        FechaEmisionDocumentoAnular=moment(certified.issued_at),
        FechaHoraAnulacion=moment(now),
        MotivoAnulacion=clean(cause, 255),
    )
    return written(own.GTAnulacionDocumento(own.SAT(own.AnulacionDTE(stated, ID="DatosCertificados")), Version="0.1"))


def plain(tax_id: str) -> str:
    return tax_id.replace("-", "")


def clean(text: str, most: int) -> str:
    """XML takes no control characters, and the schema no empty text."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())[:most].strip() or "-"


def moment(when: datetime) -> str:
    return when.isoformat(timespec="seconds")


def written(root: Any) -> str:
    return str(etree.tostring(root, xml_declaration=True, encoding="UTF-8").decode())


def _money(amount: Decimal) -> str:
    return f"{rounded(amount):f}"
