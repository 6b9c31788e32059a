"""A customer's first day in the portal, which wears the utility's logo and colour."""

import re
from datetime import date

from django.utils import timezone
from playwright.sync_api import expect

from customers.models import Customer
from tests.acts import PASSWORD, person, picture, run
from tests.journeys.steps import BOTH_WIDTHS, fill, inspect, press
from tests.regimes.gt_cnee import example


def wait_for_mail(page, mailoutbox, count):
    for _ in range(300):
        if len(mailoutbox) >= count:
            break
        page.wait_for_timeout(100)
    return mailoutbox[count - 1]


@BOTH_WIDTHS
def test_a_customer_registers_adds_a_contract_and_goes_paperless(visit, width, mailoutbox, monkeypatch):
    monkeypatch.setattr("billing.delivery.registration.RECENT", timezone.now().date() - date(2014, 1, 1))
    gt = example.distributor()
    for code in "AB":
        example.user(gt, code, customer=f"Cliente {code}")
        example.read(gt, {"2014-01-05": 0, "2014-02-05": 400}, f"M{code}")
    run(gt, "bill", "2014-02", on="2014-02-20")
    person("manager", gt, "manager")
    office = visit("manager", width)
    office.goto(f"/admin/core/utility/{gt.pk}/change/")
    office.get_by_label("Color").fill("#ffcc00")
    office.get_by_label("Logotipo").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": picture()})
    inspect(office)
    office.locator("[name=_save]").click()
    office.wait_for_url("**/utility/")

    def register(code, number, count):
        # (15.065211 + 400 × 1.80206) × 1.12
        fill(page, {"Número de contrato": code, "Número de la factura": number, "Total": "Q 824.20"})
        fill(page, {"Su correo": "ella@example.com"})
        inspect(page)
        press(page, "Enviarme el enlace")
        expect(page.get_by_role("status")).to_contain_text("un enlace va en camino")
        page.goto(re.search(r"http\S+", wait_for_mail(page, mailoutbox, count).body)[0])

    page = visit(None, width)
    page.goto("/")
    expect(page.locator("header img")).to_have_js_property("naturalWidth", 300)
    expect(page.locator("header")).to_contain_text("Distribuidora GT")
    expect(page.locator(".primary")).not_to_have_css("background-color", "rgb(15, 118, 110)")
    inspect(page)
    page.get_by_role("link", name="Regístrese con una factura").click()
    register("a", "f-000001", 1)
    for box in page.locator("input[type=password]").all():
        box.fill(PASSWORD)
    press(page, "Crear mi cuenta")
    page.get_by_role("link", name="Agregar un contrato").click()
    register("B", "F-000002", 2)
    page.get_by_role("button", name="Aceptar como").click()
    expect(page.get_by_role("heading", name=re.compile("^Contrato [AB]"))).to_have_count(2)
    inspect(page)

    page.get_by_role("link", name="Mis datos").click()
    form = page.locator("main form").first
    form.get_by_label("Teléfono").fill("5555-0100")
    form.get_by_label("Correo").fill("facturas@example.com")
    form.get_by_label("Su contraseña").fill(PASSWORD)
    form.get_by_label("Factura sin papel").check()
    inspect(page)
    form.get_by_role("button", name="Guardar").click()
    expect(page.get_by_role("status")).to_have_text("Guardado.")
    stored = Customer.objects.values_list("phone", "email", "is_paperless").get(name="Cliente A")
    assert stored == ("5555-0100", "facturas@example.com", True)
