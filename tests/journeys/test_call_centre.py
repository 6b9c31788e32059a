"""An agent's day: a caller found by phone, an application that becomes a supply, and a claim that is put right."""

from datetime import timedelta

from playwright.sync_api import expect

from core.models import Membership
from customers.models import Contract
from tests.acts import person, request
from tests.journeys.steps import BOTH_WIDTHS, fill, go, inspect, issue, press, search, sidebar
from tests.regimes.custom import example as own
from tests.regimes.gt_cnee import example


@BOTH_WIDTHS
def test_an_agents_day(visit, width):
    gt = example.distributor()
    agent = person("agent", gt, "analyst")
    Membership.objects.create(user=agent, utility=own.cooperative(), role="analyst")
    example.user(gt, "H-0041", customer="María Núñez", phone="+502 5555-0141", address="5a Avenida 12-34")
    example.read(gt, {"2014-01-05": 0, "2014-02-05": 900}, "MH-0041")
    example.bill(gt)
    # The phone is in dark mode.
    page = visit("agent", width, color_scheme="dark" if width < 600 else "light")

    menu = sidebar(page)
    assert menu.locator("#nav-sidebar-apps a").count() <= 30
    menu.locator("summary").click()
    inspect(page)
    menu.get_by_role("button", name="Distribuidora GT").click()
    expect(page.locator("#content h2").first).to_contain_text("Distribuidora GT")
    inspect(page)
    go(page, "Tarifas")
    inspect(page)

    search(page, "5555 0141")
    page.get_by_role("link", name="María Núñez").click()
    fill(page, {"Qué se habló": "Pregunta por su saldo"})
    press(page, "Anotar en la bitácora")
    expect(page.get_by_role("cell", name="Pregunta por su saldo")).to_be_visible()
    expect(page.get_by_role("img", name="kWh")).to_be_visible()
    inspect(page)

    application = request(gt, "new_service", None, str(gt.today() - timedelta(days=1)), applicant="María, 5555-0141")
    page.goto(f"/requests/{application.pk}/")
    page.get_by_role("link", name="Abrir el contrato").click()
    fill(page, {"¿Es para alguien": "maria nunez"})
    page.locator("#content").get_by_role("button", name="Buscar").click()
    inspect(page)
    page.get_by_role("link", name="María Núñez").click()
    expect(page.get_by_label("Dígitos")).to_be_hidden()
    fill(page, {"Domicilio del suministro": "Lote 7", "Tarifa": "BTS", "Número de serie": "N-1"})
    press(page, "Abrir el contrato")
    expect(page.get_by_role("heading", name="Contrato H-0042")).to_be_visible()
    inspect(page)
    assert Contract.objects.get(code="H-0042").customer == Contract.objects.get(code="H-0041").customer
    page.goto(f"/requests/{application.pk}/")
    page.get_by_role("link", name="Abrir la orden de conexión").click()
    page.get_by_role("link", name="Ejecutar").click()
    fill(page, {"Lectura:": "3", "Respuesta": "Conectado"})
    press(page, "Confirmar")
    expect(page.get_by_text("El contrato H-0042 inicia")).to_be_visible()

    claim = request(gt, "billing_claim", "H-0041", "2014-03-01")
    page.goto(f"/requests/{claim.pk}/conclude/")
    fill(page, {"Respuesta": "La lectura era 800"})
    press(page, "Confirmar")
    inspect(page)
    example.read(gt, {"2014-02-05": 800}, "MH-0041")
    page.get_by_role("link", name="Refacturar F-000001").click()
    fill(page, {"Fecha de emisión": "2014-03-05"})
    press(page, "Continuar")
    issue(page)
    # Energy falls from 1,621.85 to 1,441.65, and VAT from 196.43 to 174.81.
    expect(page.get_by_role("row", name="NC-000001")).to_contain_text("201.82")

    go(page, "Contratos")
    page.locator("input.action-select").first.check()
    inspect(page)
    page.locator("select[name=action]").select_option("put_on_a_route")
    page.locator("button[name=index]").click()
    fill(page, {"Ciclo de lectura": "R9"})
    press(page, "Confirmar")
    expect(page.get_by_text("Hecho para una fila.")).to_be_visible()
    assert Contract.objects.get(route__code="R9").code == "H-0041"
