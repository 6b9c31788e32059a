from playwright.sync_api import expect

from core.values.periods import add_months
from customers.models import Customer, PortalAccess
from tests.acts import person
from tests.journeys.steps import go, inspect, press
from tests.regimes.mx_gas import example


def test_a_transport_customer_nominates_on_a_phone_and_staff_confirm_part(visit):
    utility = example.distributor()
    example.shipper(utility)
    example.flow(utility, month=utility.today(), days=1, d1=(80, 50, 80))
    PortalAccess.objects.create(user=person("customer"), customer=Customer.objects.get())
    person("analyst", utility, "analyst")

    phone = visit("customer", width=375)
    phone.get_by_role("link", name="Pedidos y balance").click()
    address = phone.url
    phone.goto(f"{address}?month={utility.today():%Y-%m}")
    expect(phone.locator(".pl-facts")).to_contain_text("30 GJFuera de su límite")
    phone.goto(f"{address}?month={add_months(utility.today(), 2):%Y-%m}")
    phone.get_by_label("Lo mismo en todos los días abiertos").fill("90.5")
    phone.get_by_role("button", name="Enviar el pedido").first.click()
    expect(phone.get_by_text("Espera respuesta")).to_be_visible()
    inspect(phone)

    desk = visit("analyst")
    desk.get_by_role("link", name="Un pedido espera respuesta").click()
    desk.get_by_role("link", name="Responder").click()
    desk.get_by_label("Motivo").fill("Obras")
    desk.get_by_label("Como máximo").fill("75")
    press(desk, "Confirmar")
    go(desk, "Racionamiento")
    desk.get_by_label("Capacidad de ese día").fill("40")
    press(desk, "Calcular")
    expect(desk.get_by_role("row", name="T Grandes consumidores")).to_contain_text("40.00")
    inspect(desk)

    phone.reload()
    expect(phone.get_by_text("Confirmado en parte")).to_be_visible()
    assert phone.get_by_role("cell", name="75", exact=True).count() >= 28
