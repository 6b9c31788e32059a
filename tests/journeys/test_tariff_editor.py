from playwright.sync_api import expect

from tests.acts import person
from tests.journeys.steps import go, inspect, issue, press
from tests.journeys.test_distribution import approve, start
from tests.regimes.custom import example


def add(page, shape, typed):
    form = page.locator(".pl-shapes details", has=page.locator("summary", has_text=shape)).first
    form.locator("summary").click()
    for label, text in typed.items():
        form.get_by_label(label, exact=True).fill(text)
    form.get_by_role("button", name="Agregar").click()


def test_a_block_tariff_with_a_levy_is_built_approved_billed_and_explained(visit):
    coop = example.cooperative(vat="0.18")
    for role in ("analyst", "manager"):
        person(role, coop, role)
    analyst = visit("analyst")

    go(analyst, "Editor de tarifas")
    inspect(analyst)
    analyst.get_by_label("Código").fill("T")
    analyst.get_by_label("Vigente desde").fill("2024-01-01")
    press(analyst, "Abrir el editor")
    analyst.get_by_label("Resolución que la fija").fill("Acta 1/2024")
    add(analyst, "Bloques", {"Precio del bloque 1": "1", "El bloque 1 llega hasta": "100", "Precio del bloque 2": "3"})
    add(analyst, "Porcentaje", {"Nombre en la factura": "Alumbrado", "Porcentaje": "10", "Tercero": "Alcaldía"})
    # 200 kWh: 100 + 300, with 18% and 10%.
    sample = analyst.locator("#sample")
    expect(sample).to_contain_text("S/512.00")
    analyst.get_by_label("Precio / kWh").last.fill("2")
    expect(sample).to_contain_text("S/384.00")
    analyst.get_by_label("Energía (kWh)").fill("150")
    expect(sample).to_contain_text("S/256.00")
    expect(sample.get_by_role("img")).to_be_visible()
    inspect(analyst)
    analyst.set_viewport_size({"width": 390, "height": 800})
    analyst.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    analyst.set_viewport_size({"width": 1360, "height": 900})
    press(analyst, "Enviar a aprobación")
    expect(analyst.get_by_text("Un gerente distinto de su autor")).to_be_visible()
    approve(visit("manager"))

    example.member(coop)
    example.read(coop, kwh=(0, 150))
    start(analyst, "bill", "2024-02", "2024-02-15")
    issue(analyst)
    analyst.get_by_role("link", name="F-0000").click()
    expect(analyst.locator(".big")).to_contain_text("S/256.00")
    analyst.get_by_role("link", name="Consumo, más de 100 kWh al mes").click()
    expect(analyst.locator(".pl-formula")).to_contain_text("max(0; 150 − 100 × 1) × 2")
    expect(analyst.get_by_text("Acta 1/2024").first).to_be_visible()

    go(analyst, "Terceros")
    analyst.get_by_role("link", name="Alcaldía").click()
    inspect(analyst)
    analyst.get_by_label("Importe").fill("20")
    analyst.get_by_label("Cheque o transferencia").fill("T-1")
    press(analyst, "Registrar la liquidación")
    expect(analyst.get_by_role("link", name="Revertir")).to_be_visible()
