import openpyxl
from playwright.sync_api import expect

from core.imports import uploads
from customers.models import Reading
from tests.acts import person
from tests.journeys.steps import inspect, press, preview, saved
from tests.regimes.gt_cnee import example


def test_an_analyst_maps_a_vendors_file_once_and_withdraws_a_wrong_one(visit, monkeypatch):
    utility = example.distributor()
    example.user(utility)
    person("ana", utility, "analyst")
    page = visit("ana")
    text = "Lector 3000\nSerie;Día;Acum.\nMU;{}/01/2014;1.250\n"

    preview(page, "readings", {"enero.csv": text.format(15).encode("cp1252")})
    errors = openpyxl.load_workbook(saved(page, page.get_by_role("link", name="Descargar los errores"))).active
    assert "Faltan: meter (Medidor), date (Fecha)" in errors["D2"].value
    for heading, column in (("Serie", "Medidor"), ("Día", "Fecha"), ("Acum.", "Lectura")):
        page.get_by_label(f"Columna: {heading}").select_option(label=column)
    page.get_by_label("Registro", exact=True).fill("kWh")
    inspect(page)
    press(page, "Volver a leerlo")
    expect(page.get_by_text("Fila 3, Acum.: «1.250» puede ser 1250, si")).to_be_visible()
    page.get_by_label("Separador decimal").select_option(",")
    press(page, "Volver a leerlo")
    expect(page.get_by_text("Windows-1252").first).to_be_visible()
    page.get_by_label("Guardar esta correspondencia como").fill("Lector 3000")
    inspect(page)
    press(page, "Confirmar la importación")
    expect(page.get_by_text("Archivos cargados y en vigor: 1.")).to_be_visible()

    # The next one counts as large, so it is read in the background.
    monkeypatch.setattr(uploads, "LARGE", 10)
    preview(page, "readings", {"otro.csv": text.format(16)})
    expect(page.get_by_text("Acum. → value")).to_be_visible()
    press(page, "Confirmar la importación")
    page.get_by_text("Retirar esta importación").click()
    page.get_by_label("Motivo").fill("Era una prueba")
    press(page, "Retirar")
    expect(page.get_by_text("otro.csv se retiró.")).to_be_visible()
    assert [(each.date.day, each.value) for each in Reading.objects.in_force()] == [(15, 1250)]
