"""Each role's main journey, at phone and desktop width."""

import re
from datetime import date

import pytest
from django.core import mail
from playwright.sync_api import expect

from billing.collections import notices
from customers.models import Customer, ServiceRequest
from tests.acts import PASSWORD, load, pay, person, text_of
from tests.journeys.steps import files, inspect, press, saved, search
from tests.regimes.gt_cnee import example

pytestmark = pytest.mark.parametrize("width", [375, 1360])


def follow(page, name):
    page.locator("main, #content, .tabs").get_by_role("link", name=name).first.click()
    inspect(page)


@pytest.fixture
def utility(visit):
    utility = example.distributor()
    example.user(utility, customer="Peña")
    example.read(utility, {f"2014-0{n}-05": 400 * n + n * n for n in (1, 2, 3, 4)})
    for period in ("2014-02", "2014-03", "2014-04"):
        example.bill(utility, period, 10)
    pay(utility, "U", "2014-03-01", 100)
    list(notices.collect(utility, date(2014, 6, 1)))
    return utility


def test_staff_find_and_invite_a_customer_who_reads_their_bill_and_files_a_claim(visit, utility, width):
    person("analyst", utility, "analyst")
    staff = visit("analyst", width)
    expect(staff.get_by_role("img", name="Facturado")).to_be_visible()
    inspect(staff)
    search(staff, "MU")
    inspect(staff)
    follow(staff, "Peña")
    follow(staff, "Invitar al portal")
    staff.get_by_label("Correo").fill("pena@example.com")
    press(staff, "Confirmar")
    expect(staff.get_by_text("En cola para")).to_be_visible()
    while not mail.outbox:
        staff.wait_for_timeout(50)

    page = visit(None, width)
    page.goto(re.search(r"http://\S+", mail.outbox[0].body)[0])
    inspect(page)
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    press(page, "Crear mi cuenta")
    expect(page.get_by_text("vencidos, desde el 12/03/2014")).to_be_visible()
    inspect(page)
    follow(page, "¿Por qué pago esto?")
    expect(page.get_by_text("Esta factura abarca 31 días; la anterior, 28.")).to_be_visible()
    follow(page, "Energía")
    follow(page, "Factura F-000003")
    assert "Saldo anterior" in text_of(saved(page, page.get_by_role("link", name="Descargar PDF")).getvalue())
    follow(page, "Estado de cuenta")
    follow(page, "Historial de consumo")
    assert b"2014-03-05,2014-04-04,407" in saved(page, page.get_by_role("link", name="CSV")).getvalue()
    follow(page, "Pagos")
    follow(page, "Contratos")
    follow(page, "Enviar una lectura")
    page.get_by_label("Lectura: Energía").fill("2000")
    press(page, "Enviar")
    follow(page, "Reclamos")
    follow(page, "Nuevo reclamo")
    page.get_by_label("¿De qué se trata?").select_option("billing_claim")
    page.get_by_label("Cuéntenos").fill("Es muy alta")
    page.get_by_label("Archivos").set_input_files(files({"foto.jpg": b"photo"}))
    press(page, "Enviar")
    inspect(page)

    staff.goto("/requests/")
    inspect(staff)
    follow(staff, "Reclamo por una factura")
    follow(staff, "Dar la razón")
    staff.get_by_label("Respuesta").fill("Revisaremos el medidor")
    press(staff, "Confirmar")
    expect(staff.get_by_text("Procedente")).to_be_visible()
    for url in ("/admin/billing/document/", "/admin/customers/portalaccess/add/"):
        staff.goto(url)
        inspect(staff)
    page.reload()
    expect(page.get_by_text("Revisaremos el medidor")).to_be_visible()
    press(page, "English")
    expect(page.get_by_role("heading", name="Claim about a bill")).to_be_visible()
    assert (ServiceRequest.objects.count(), Customer.objects.get().accesses.count()) == (2, 1)


def test_an_officer_files_a_report_that_the_regulator_reads_beside_the_pliego_and_a_bill(visit, utility, width):
    load("purchases", example.PURCHASES + "".join(f"2014-0{n},500,60,5,450,2,450,2\n" for n in (1, 2, 3)), utility)
    example.adjust(utility, expected_kwh=10**8)
    for role in ("compliance", "regulator"):
        person(role, utility, role)
    officer = visit("compliance", width)
    inspect(officer)
    follow(officer, "Ajuste trimestral")
    press(officer, "Generar el paquete")
    officer.get_by_text("Marcar como presentado").click()
    officer.get_by_label("Acuse del regulador", exact=True).set_input_files(files({"acuse.pdf": b"receipt"}))
    inspect(officer)
    press(officer, "Confirmar la presentación")
    follow(officer, "Reportes al regulador")
    expect(officer.locator(".pl-month").get_by_role("link", name="2014-01")).to_be_visible()

    regulator = visit("regulator", width)
    follow(regulator, "Ajuste trimestral")
    assert saved(regulator, regulator.get_by_role("link", name="acuse.pdf")).getvalue() == b"receipt"
    follow(regulator, "Pliegos")
    expect(regulator.get_by_role("link", name="01/05/2014")).to_have_count(0)
    follow(regulator, "01/02/2014")
    expect(regulator.get_by_role("link", name="Editar")).to_have_count(0)
    follow(regulator, "Facturas")
    follow(regulator, "F-000001")
    follow(regulator, "Energía")
    expect(regulator.get_by_text("403 × 1.80206")).to_be_visible()


def test_the_public_calculates_a_bill(visit, utility, width):
    page = visit(None, width)
    page.goto("/")
    inspect(page)
    page.get_by_role("link", name="Tarifas").click()
    follow(page, "Distribuidora GT")
    follow(page, "Calculadora")
    page.get_by_label("Tarifa", exact=True).select_option("BTS")
    page.get_by_label("Energía (kWh)").fill("400")
    press(page, "Calcular")
    expect(page.get_by_text("Q824.20")).to_be_visible()
    inspect(page)
