from datetime import date

from playwright.sync_api import expect

from billing.collections import notices
from tests.acts import person, text_of
from tests.journeys.steps import go, press, saved, upload
from tests.regimes.gt_cnee import example


def follow(page, name):
    page.locator("#content").get_by_role("link", name=name).first.click()


def confirm(page, **values):
    for name, value in values.items():
        page.locator(f"#content [name={name}]").fill(value)
    press(page, "Confirmar")


def test_from_a_notice_through_the_cut_off_to_a_payment_and_its_reconnection(visit):
    utility = example.distributor()
    example.user(utility, customer="Peña")
    example.read(utility, {"2014-01-05": 0, "2014-02-05": 400, "2014-03-05": 800})
    for period in ("2014-02", "2014-03"):
        example.bill(utility, period, 10)
    list(notices.collect(utility, date(2014, 4, 10)))
    person("analyst", utility, "analyst")
    page = visit("analyst")

    follow(page, "Falta entregar un aviso de corte")
    page.get_by_role("link", name="U", exact=True).click()
    expect(page.get_by_text("exige aviso previo")).to_be_visible()
    follow(page, "Registrar su entrega")
    confirm(page, date="2014-04-11", how="En mano")
    follow(page, "Ordenar el corte")
    confirm(page, received="2014-04-11", description="Dos facturas")
    expect(page.get_by_text("El aviso permite cortar desde el 12/04/2014")).to_be_visible()
    confirm(page, received="2014-04-12")
    follow(page, "Ejecutar")
    confirm(page, day="2014-04-14", dial_kwh="1300", resolution="Cortado")
    expect(page.get_by_text("Se emitió F-000003")).to_be_visible()

    upload(page, "payments", {"banco.csv": "Contrato;Fecha;Importe;Referencia\nX;20/04/2014;1.000,00;B1\n"})
    go(page, "Hoy")
    follow(page, "Un pago no corresponde")
    follow(page, "R-000001")
    follow(page, "Asignar a un contrato")
    confirm(page, named="U")
    go(page, "Ventanilla")
    page.get_by_label("Referencia de pago").fill("pena")
    press(page, "Buscar")
    follow(page, "Recibir un pago")
    confirm(page)
    assert "F-000003" in text_of(saved(page, page.get_by_role("link", name="Descargar PDF")).getvalue())

    go(page, "Solicitudes y reclamos")
    follow(page, "Reconexión")
    follow(page, "Ejecutar")
    confirm(page, day=str(utility.today()), dial_kwh="1300", resolution="Reconectado")
    expect(page.get_by_text("«CACYR: Cargo por corte y reconexión (BTS)» venció")).to_be_visible()
    page.get_by_label("El corte fue injustificado").select_option("yes")
    confirm(page)
    follow(page, "Estado de cuenta")
    expect(page.get_by_text("No hay adeudo.")).to_be_visible()
