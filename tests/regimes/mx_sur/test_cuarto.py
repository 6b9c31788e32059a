import hashlib
import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.db import DatabaseError, transaction
from pypdf import PdfReader

from billing.documents.presentation import pdf_of
from billing.models import Document
from core.exports import EXPORTS, Selection
from core.models import Calendar
from core.storage import file_store
from core.values.messages import Refused
from reports import filing
from reports.board import filing_status_of
from reports.framework import REPORTS
from reports.models import Package
from tests.acts import load, run, text_of
from tests.regimes.mx_sur import example
from tests.regimes.mx_sur.example import DAYS, contract, settlements

# The service ends on Tuesday 28 February. Fifteen weekdays end on 21 March, and Monday 20 March is a holiday.
DUE = date(2023, 3, 22)


def standing(utility, today=DUE):
    return filing_status_of(utility=utility, report=REPORTS["cuarto"], subject="S1", today=today)


def attach_both(utility):
    for slot in ("assignment", "costs"):
        filing.attach(
            standing=standing(utility), slot=slot, name="../Oficio Nº 1.pdf", content=slot.encode(), author=None
        )


def package(utility, today=DUE):
    made = filing.make_package(standing=standing(utility, today), author=None)
    return made, zipfile.ZipFile(io.BytesIO(file_store.fetch(made.sha256)))


def file(made):
    return filing.mark_filed(package=made, filed_date=made.made_date, receipt="A-1", user=None, today=made.made_date)


@pytest.fixture
def billed(sur):
    run(sur, "bill", "2023-02", on="2023-03-10")
    return sur


def test_the_deadline_follows_the_calendar_as_staff_edit_it(billed):
    assert standing(billed).obligation.due_date == DUE
    Calendar.objects.get(purpose="banks").days.create(date=date(2023, 3, 1), reason="Not this calendar")
    assert standing(billed).obligation.due_date == DUE
    Calendar.objects.get(purpose="filings").days.create(date=date(2023, 3, 1), reason="Closed")
    assert standing(billed).obligation.due_date == date(2023, 3, 23)


def test_the_board_goes_from_upcoming_to_filed_and_a_later_note_reopens_it(billed):
    assert standing(billed, DAYS[1]).state == "upcoming"
    assert standing(billed).state == "incomplete"
    attach_both(billed)
    assert (standing(billed).state, standing(billed, date(2023, 3, 23)).state) == ("due", "late")
    first = file(package(billed)[0])
    assert standing(billed, date(2024, 1, 1)).state == "filed"
    assert package(billed, date(2024, 1, 1))[0] == first

    load("settlements", settlements(DAYS[1:], number=1, metered="0.5"), billed)
    run(billed, "rebill", on="2023-04-20")
    assert standing(billed).state == "supplement"
    second, archive = package(billed, date(2025, 3, 19))
    letter = text_of(archive.read("reporte-cuarto.pdf"))
    assert "Incorpora los documentos emitidos desde entonces: NC-000001" in letter
    assert "Comisión Nacional de Energía" in letter
    file(second)
    assert standing(billed).state == "filed"


def test_the_package_holds_ten_items_every_document_and_true_hashes(billed):
    attach_both(billed)
    _, archive = package(billed)
    manifest = json.loads(archive.read("manifiesto.json"))
    assert manifest["completo"] is True
    assert {each["ruta"]: each["sha256"] for each in manifest["archivos"]} == {
        name: hashlib.sha256(archive.read(name)).hexdigest()
        for name in (
            "reporte-cuarto.pdf",
            "reporte-cuarto.xlsx",
            "08-oficio-de-asignacion/01-Oficio_No_1.pdf",
            "09-comprobacion-de-costos/01-Oficio_No_1.pdf",
            "10-facturas-y-notas/F-000001.pdf",
        )
    }
    text = text_of(archive.read("reporte-cuarto.pdf"))
    for expected in (
        "Comisión Reguladora de Energía",
        "22 de marzo de 2023",
        "10. Facturas y notas",
        "29,100",
        "64,030.03",
    ):
        assert expected in text
    assert "INCOMPLETO" not in text
    sheets = [list(sheet.values)[1] for sheet in openpyxl.load_workbook(archive.open("reporte-cuarto.xlsx"))]
    assert len(sheets) == 10
    assert sheets[0] == ("Hoteles Muñoz SA", "HMU100101AB1")
    assert sheets[3:7] == [
        ("L1", "Occidental", "Jalisco"),
        ("L1", "GDMTH", 13.8),
        ("L1", "2023-02", 1000, 29100),
        ("L1", "2023-02", 2.91),
    ]


def test_an_incomplete_package_is_written_and_names_what_it_lacks(sur):
    made, archive = package(sur)
    text = text_of(archive.read("reporte-cuarto.pdf"))
    for expected in (
        "INCOMPLETO",
        "A L1 le falta facturar 2023-02",
        "Falta adjuntar: punto 8",
        "Falta adjuntar: punto 9",
    ):
        assert expected in text
    file(made)
    assert standing(sur).state == "supplement"


def test_a_filed_package_is_frozen(billed):
    made = file(package(billed)[0])
    for change in (lambda: Package.objects.update(sha256="0"), Package.objects.all().delete):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()
    with pytest.raises(Refused, match="already marked"):
        file(made)


def test_the_export_gives_each_month_as_last_billed(billed):
    def rows():
        return list(EXPORTS["cuarto"].rows(Selection(utility=billed)))

    load("settlements", settlements(DAYS[1:], number=1, metered="0.5"), billed)
    assert rows() == [("S1", "L1", "2023-02", 1000, 29100, Decimal("2.91"), DUE)]
    run(billed, "rebill")
    assert rows() == [("S1", "L1", "2023-02", 1000, 26700, Decimal("2.67"), DUE)]


def test_discounts_are_listed_for_registration(sur):
    load("contracts", contract(valid_from="2023-02-28", discount="0.05"), sur)
    assert list(EXPORTS["discounts"].rows(Selection(utility=sur))) == [
        ("S1", "L1", "Hoteles Muñoz SA", "HMU100101AB1", DAYS[1], DAYS[1], Decimal("0.05"), None)
    ]


def test_the_invoice_is_one_spanish_page_that_keeps_the_parties_as_issued(db):
    utility = example.supplier(customer="<b>Hoteles</b> & Muñoz")
    run(utility, "bill", "2023-02")
    load("contracts", contract(customer="Otro Nombre", contracted_kw="5"), utility)
    pdf = pdf_of(Document.objects.get())
    assert len(PdfReader(io.BytesIO(pdf)).pages) == 1
    for expected in (
        "<b>Hoteles</b> & Muñoz",
        "1,000 kW",
        "Transmisión A/032/2021 §2.4 29,100 kWh 0.20 $5,820.00",
        "Vigilancia del Mercado $100.00",
        "Energía y precio por día",
        "Total de esta factura $64,030.03",
        "no es un comprobante fiscal",
    ):
        assert expected in text_of(pdf)
