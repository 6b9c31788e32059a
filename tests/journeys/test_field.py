"""A reader's day, most of it with no signal."""

from datetime import timedelta

from playwright.sync_api import expect

from customers.models import Disconnection, Reading, ReadingCycle, Visit
from tests.acts import person, picture, request
from tests.journeys.steps import BOTH_WIDTHS, go, inspect, press
from tests.regimes.gt_cnee import example


def key_in(page, digits):
    for digit in digits:
        page.get_by_role("group", name="Teclado").get_by_role("button", name=digit, exact=True).click()


@BOTH_WIDTHS
def test_a_route_is_read_with_the_network_cut_and_sent_once(visit, width):
    gt = example.distributor()
    today = gt.today()
    for code in "ABC":
        example.user(gt, code, route="R1", address=f"Calle {code} 1-10")
        example.read(gt, {today - timedelta(days=60): 900, today - timedelta(days=30): 1000}, f"M{code}")
    example.user(gt, "D", address="Calle D 1-10")
    order = request(gt, "cut_off_for_misuse", "D", str(today))
    ReadingCycle.objects.update(reader=person("reader", gt, "reader"))
    person("supervisor", gt, "manager")

    page = visit("reader", width)
    expect(page.get_by_role("link", name="R1")).to_contain_text("Hechos: 0 de 3")
    expect(page.locator("body")).to_have_attribute("data-is-kept", "yes")
    inspect(page)
    page.context.set_offline(True)
    page.reload()
    page.get_by_role("link", name="R1").click()
    inspect(page)
    page.get_by_role("link", name="Siguiente medidor").click()
    expect(page.get_by_role("heading", name="Calle A 1-10")).to_be_visible()
    key_in(page, "110")
    press(page, "Guardar")
    expect(page.get_by_role("alert")).to_contain_text("110 es menor que la lectura anterior, 1000")
    inspect(page)
    key_in(page, "5")
    page.locator("#photo").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": picture((3000, 2000))})
    press(page, "Guardar")

    expect(page.get_by_role("heading", name="Calle B 1-10")).to_be_visible()
    press(page, "Sin acceso")
    page.get_by_label("Perro u otro peligro").check()
    inspect(page)
    press(page, "Guardar")

    expect(page.get_by_role("heading", name="Calle C 1-10")).to_be_visible()
    key_in(page, "1900")
    press(page, "Guardar")
    expect(page.get_by_role("alert")).to_contain_text("Es un consumo de 900, y lo usual es cerca de 100")
    press(page, "Es correcta: guardar")
    expect(page.get_by_text("La ruta está terminada.")).to_be_visible()

    page.reload()
    page.get_by_role("link", name="Mis rutas").click()
    page.get_by_role("link", name=str(order)).click()
    press(page, "Ejecutada")
    expect(page.get_by_role("status")).to_contain_text("Hay 4 visitas guardadas")
    assert not Visit.objects.exists()

    # The first arrives, and its answer is lost.
    page.evaluate("""() => {
        const real = fetch;
        window.fetch = async (address, options) => {
            const response = await real(address, options);
            if (options.method !== "POST") return response;
            window.fetch = real;
            document.body.dataset.wasLost = "yes";
            throw new TypeError("lost");
        };
    }""")
    page.context.set_offline(False)
    expect(page.locator("body")).to_have_attribute("data-was-lost", "yes")
    press(page, "Enviar y actualizar")
    expect(page.get_by_role("status")).to_have_text("Todo está enviado.")
    assert [each.state for each in Visit.objects.order_by("pk")] == ["applied", "no_access", "applied", "applied"]
    read = Reading.objects.filter(date=today).order_by("pk").values_list("meter__serial", "value")
    assert list(read) == [("MA", 1105), ("MC", 1900)]
    assert Disconnection.objects.get().order == order

    office = visit("supervisor", width)
    go(office, "Rutas")
    expect(office.get_by_text("Leídos: 2 de 3.")).to_be_visible()
    inspect(office)
    office.get_by_role("link", name="Sin acceso: 1").click()
    expect(office.get_by_text("Perro u otro peligro").first).to_be_attached()
    inspect(office)
    office.goto(f"/admin/customers/visit/{Visit.objects.earliest('pk').pk}/change/")
    expect(office.get_by_role("img", name="foto")).to_have_js_property("naturalWidth", 1280)
    inspect(office)


def test_energy_is_typed_first_and_a_dial_typed_as_the_demand_is_doubted(visit):
    gt = example.distributor()
    example.user(gt, "A", route="R1", tariff="BTDP", contracted_kw="40")
    example.read(gt, {gt.today() - timedelta(days=30): {"kwh": 25000, "kw_max": "37.4"}}, "MA")
    person("reader", gt, "reader")
    page = visit("reader", 390)
    page.get_by_role("link", name="R1").click()
    page.get_by_role("link", name="Siguiente medidor").click()
    key_in(page, "26000")
    expect(page.get_by_label("Energía")).to_have_value("26000")
    page.get_by_label("Demanda máxima").fill("26000")
    press(page, "Guardar")
    expect(page.get_by_role("alert")).to_contain_text("Es una demanda de 26000, y la anterior fue 37.4")
