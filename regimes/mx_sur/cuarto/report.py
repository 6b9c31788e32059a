"""The package that acuerdo CUARTO asks for. Its tables are built once, for both the PDF and the XLSX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from regime_kit.app import (
    Attachment,
    Edition,
    Obligation,
    Report,
    Sheet,
    Utility,
    file_store,
    pdf_of,
    render_pdf,
    safe_name,
    stamped_for,
    workbook,
)
from regime_kit.rules import ZERO, ContractFacts, Message, month_name
from regimes.mx_sur.cuarto import duties
from regimes.mx_sur.rules.inputs import Load
from regimes.mx_sur.services import Service, services_of

FOLDERS = {"assignment": "08-oficio-de-asignacion", "costs": "09-comprobacion-de-costos"}
DOCUMENTS = "10-facturas-y-notas"


@dataclass(frozen=True)
class Item:
    number: int
    title: str
    sheet: Sheet
    # Decimals to show in the PDF, by the place of each numeric column. None shows them all.
    decimals: dict[int, int | None] = field(default_factory=dict)
    has_total: bool = False


class Cuarto(Report):
    name = "cuarto"
    title = Message("CUARTO report")
    regime = "mx_sur"
    subject_option = "service"
    slots = {
        "assignment": Message("item 8, CENACE's assignment letter"),
        "costs": Message("item 9, CENACE's invoices or other evidence of the costs"),
    }

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        return [obligation for _, obligation in duties.obligations(utility=utility, today=today)]

    def files(self, edition: Edition) -> dict[str, bytes]:
        code = edition.obligation.subject
        style = edition.utility.style
        service = services_of(edition.utility, [code])[code]
        items = list(_items(service, edition))
        shown = [(item, [list(_cells(item, row, style)) for row in item.sheet.rows]) for item in items]
        context = {"edition": edition, "service": service, "items": shown, "style": style}
        return {
            "reporte-cuarto.pdf": render_pdf("mx_sur/cuarto_pdf.html", context),
            "reporte-cuarto.xlsx": workbook([item.sheet for item in items]),
            **{path: file_store.fetch(each.sha256) for slot in FOLDERS for path, each in _attached(edition, slot)},
            **{f"{DOCUMENTS}/{document.number}.pdf": pdf_of(document) for document in edition.obligation.documents},
            **{
                f"{DOCUMENTS}/{each.file_name}": each.xml.encode() for each in stamped_for(edition.obligation.documents)
            },
        }


def _cells(item: Item, row: Sequence[Any], style: Any) -> Iterator[tuple[Any, bool]]:
    for place, cell in enumerate(row):
        yield style.number(cell, item.decimals[place]) if isinstance(cell, Decimal) else cell, place in item.decimals


def _attached(edition: Edition, slot: str) -> list[tuple[str, Attachment]]:
    own = [each for each in edition.attachments if each.slot == slot]
    return [(f"{FOLDERS[slot]}/{number:02}-{safe_name(each.file_name)}", each) for number, each in enumerate(own, 1)]


def _distinct(load: ContractFacts, *fields: str) -> list[tuple[Any, ...]]:
    """The load's code with each set of values that those fields had during the service."""
    days = [
        load.start,
        *(t.valid_from for t in load.terms if t.valid_from and load.start < t.valid_from <= (load.end or date.max)),
    ]
    return list(dict.fromkeys((load.code, *(getattr(Load.on(load, day), name) for name in fields)) for day in days))


def _items(service: Service, edition: Edition) -> Iterator[Item]:
    customer = service.customer
    loads = service.loads
    documents = edition.obligation.documents
    months = duties.last_billed(documents)
    ongoing = "En servicio"

    def item(number: int, title: str, name: str, header: str, rows: Sequence[Any], **more: Any) -> Item:
        return Item(number, title, Sheet(f"{number} {name}", header.split("|"), rows), **more)

    yield item(
        1, "Razón social del Usuario Calificado", "Usuario", "Razón social|RFC", [(customer.name, customer.tax_id)]
    )
    yield item(
        2,
        "Denominación y clave de las cargas",
        "Cargas",
        "Clave|Denominación|NodoP o zona de carga|Sistema",
        [
            (code, load.attributes.get("load_name", customer.name), *rest)
            for load in loads
            for code, *rest in _distinct(load, "node", "system")
        ],
    )
    yield item(
        3,
        "Fechas de inicio y conclusión del servicio",
        "Fechas",
        "Carga|Inicio|Conclusión",
        [
            *((load.code, load.start, load.end or ongoing) for load in loads),
            ("Servicio", service.start, service.end or ongoing),
        ],
        has_total=True,
    )
    yield item(
        4,
        "Gerencia de control regional y división de distribución",
        "Ubicación",
        "Carga|Gerencia de control regional|División de distribución",
        [row for load in loads for row in _distinct(load, "control_region", "division")],
    )
    yield item(
        5,
        "Nivel de tensión",
        "Tensión",
        "Carga|Categoría tarifaria|Tensión (kV)",
        [row for load in loads for row in _distinct(load, "tariff", "voltage_kv")],
        decimals={2: None},
    )
    yield item(
        6,
        "Demanda contratada y energía facturada, por mes",
        "Demanda y energía",
        "Carga|Mes|Demanda contratada (kW)|Energía facturada (kWh)",
        [
            *((each.contract, month_name(each.period), each.contracted_kw, each.energy_kwh) for each in months),
            ("Total", None, None, sum((each.energy_kwh for each in months), Decimal(0))),
        ],
        decimals={2: None, 3: None},
        has_total=True,
    )
    yield item(
        7,
        "Obligación de Certificados de Energías Limpias, por mes",
        "CEL",
        "Carga|Mes|Obligación (CEL)",
        [
            *((each.contract, month_name(each.period), each.cel_obligation) for each in months),
            ("Total", None, sum((each.cel_obligation for each in months), Decimal(0))),
        ],
        decimals={2: 6},
        has_total=True,
    )
    for number, title, name, slot in (
        (8, "Oficio de asignación del CENACE", "Asignación", "assignment"),
        (9, "Facturas del CENACE o comprobación de los costos incurridos", "Costos", "costs"),
    ):
        rows = [(path, each.sha256) for path, each in _attached(edition, slot)] or [("FALTA: no se ha adjuntado", "")]
        yield item(number, title, name, "Archivo anexo|SHA-256", rows)
    yield item(
        10,
        "Facturas y notas emitidas al Usuario Calificado",
        "Facturas",
        "Folio|Tipo|Carga|Mes|Emisión|Total (MXN)",
        [
            *(
                (
                    each.number,
                    each.get_kind_display(),
                    each.facts["code"],
                    month_name(each.period),
                    each.issue_date,
                    each.total,
                )
                for each in documents
            ),
            ("Total", None, None, None, None, sum((each.total for each in documents), ZERO)),
        ],
        decimals={5: 2},
        has_total=True,
    )
