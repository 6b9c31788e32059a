import csv
import json
import zipfile

from playwright.sync_api import expect
from pypdf import PdfReader

from core.files.sheets import Sheet, workbook
from tests.acts import PASSWORD, person
from tests.journeys.steps import files, go, press, preview, saved, upload
from tests.regimes.mx_sur import example


def test_from_uploading_the_files_to_the_customers_invoice_and_the_officers_report(visit):
    utility = example.bare_supplier()
    for role in ("analyst", "manager", "compliance"):
        person(role, utility, role)

    analyst = visit("analyst")
    preview(analyst, "contracts", {"contratos.csv": example.contract(start="31/02/2023")})
    expect(analyst.get_by_role("row", name="2 start «31/02/2023» no es una fecha")).to_be_visible()
    upload(analyst, "contracts", {"contratos.csv": example.contract()})
    upload(analyst, "prices", {"SIN MDA.csv": example.prices(1000), "SIN MTR.csv": example.prices(1200)})
    upload(analyst, "settlements", {"energia.csv": example.settlements(without=[(example.DAYS[1], 7)])})
    header, *rows = csv.reader(example.CHARGES.splitlines())
    upload(analyst, "market_charges", {"cargos.xlsx": workbook([Sheet("Cargos", header, rows)])})
    upload(analyst, "parameters", {"tarifas.csv": example.PARAMETERS})
    expect(analyst.get_by_text("tarifas.csv es un borrador")).to_be_visible()

    manager = visit("manager")
    manager.get_by_role("link", name="espera la aprobación").click()
    expect(manager.get_by_role("row", name="Tarifa de distribución (Jalisco/GDMTH)")).to_contain_text("Valor165.93140")
    press(manager, "Aprobar")
    expect(manager.get_by_text("Aprobado y en vigor.")).to_be_visible()

    go(analyst, "Hoy")
    analyst.get_by_role("link", name="Iniciar una corrida").click()
    analyst.get_by_label("Periodo").fill("2023-02")
    press(analyst, "Continuar")
    press(analyst, "Registrar estas excepciones")
    analyst.get_by_role("link", name="Abrir la cola de excepciones").click()
    expect(analyst.get_by_text("A la liquidación 0 del 28/02/2023 le falta la hora 7.")).to_be_visible()
    upload(analyst, "settlements", {"energia-completa.csv": example.settlements()})
    go(analyst, "Excepciones")
    analyst.get_by_role("link", name="L1", exact=True).click()
    analyst.get_by_role("link", name="Repetir la corrida").click()
    press(analyst, "Continuar")
    expect(analyst.get_by_text("$64,030.03").first).to_be_visible()
    press(analyst, "Emitir estos documentos")
    expect(analyst.get_by_role("link", name="F-000001")).to_be_visible()

    go(analyst, "Clientes")
    analyst.get_by_role("link", name="Hoteles Muñoz SA").click()
    analyst.get_by_role("link", name="Dar acceso").click()
    analyst.locator("[name=username]").fill("customer")
    analyst.locator("[name=password]").fill(PASSWORD)
    press(analyst, "Guardar")
    expect(analyst.get_by_role("link", name="customer", exact=True)).to_be_visible()

    customer = visit("customer", width=390)
    customer.get_by_role("link", name="Última factura").click()
    expect(customer.get_by_text("$64,030.03 MXN")).to_be_visible()
    assert customer.evaluate("document.documentElement.scrollWidth") <= 390
    assert (
        "$64,030.03"
        in PdfReader(saved(customer, customer.get_by_role("link", name="Descargar PDF"))).pages[0].extract_text()
    )
    customer.get_by_role("link", name="Transmisión").click()
    expect(customer.get_by_text("= 29,100 × 0.2")).to_be_visible()
    press(customer, "English")
    expect(customer.get_by_text("The metered energy at the regulated rate.")).to_be_visible()

    officer = visit("compliance")
    officer.get_by_role("link", name="Reporte CUARTO · S1").click()
    for slot in ("assignment", "costs"):
        officer.locator(f"#{slot} input[type=file]").set_input_files(files({f"{slot}.txt": slot}))
        officer.locator(f"#{slot}").get_by_role("button", name="Adjuntar").click()
        expect(officer.get_by_role("link", name=f"{slot}.txt")).to_be_visible()
    press(officer, "Generar el paquete")
    archive = zipfile.ZipFile(saved(officer, officer.get_by_role("link", name="cuarto-SUR-S1")))
    assert json.loads(archive.read("manifiesto.json"))["completo"] is True
    assert "10-facturas-y-notas/F-000001.pdf" in archive.namelist()
    officer.get_by_text("Marcar como presentado").click()
    press(officer, "Confirmar la presentación")
    expect(officer.get_by_text("El paquete ya no puede cambiar")).to_be_visible()
