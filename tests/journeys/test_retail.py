from playwright.sync_api import expect

from core.values.periods import add_months
from tests.acts import person, text_of
from tests.journeys.steps import go, inspect, press, saved
from tests.regimes.co_creg import example


def test_from_working_a_cost_out_to_its_approval_and_the_public_sheet(visit):
    utility = example.retailer()
    example.enter(utility, add_months(utility.today().replace(day=1), -1), ipc=110)
    person("analyst", utility, "analyst")
    person("manager", utility, "manager")

    desk = visit("analyst")
    go(desk, "Costos y publicación")
    desk.get_by_role("link", name="Calcular un mes").click()
    desk.get_by_label("Nivel de tensión").fill("1")
    desk.get_by_label("Generación").fill("350")
    press(desk, "Calcular")
    press(desk, "Guardar como calculado")
    inspect(desk)
    desk.get_by_role("link", name="Debe publicarse").click()
    press(desk, "Enviar a aprobación")

    office = visit("manager")
    office.get_by_role("link", name="espera la aprobación").click()
    press(office, "Aprobar")
    expect(office.get_by_role("link", name="Hoja de tarifas")).to_be_visible()

    phone = visit(None, width=375)
    phone.goto("/tariffs/CO/")
    # 320 × 110 ÷ 100 is above the floor of 0.4 × 850.
    expect(phone.get_by_role("row", name="Estrato 1")).to_contain_text("352")
    assert "CU aplicado 850" in text_of(saved(phone, phone.get_by_role("link", name="Hoja de tarifas")).read())
    phone.get_by_role("link", name="Evolución del costo unitario").click()
    inspect(phone)
