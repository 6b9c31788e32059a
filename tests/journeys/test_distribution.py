from playwright.sync_api import expect

from core.models import Utility
from core.regimes import REGIMES
from tests.acts import load, person, text_of
from tests.journeys.steps import go, issue, press, saved, upload
from tests.regimes.gt_cnee import example


def start(page, kind, period, issue_date=""):
    go(page, "Hoy")
    page.get_by_role("link", name="Iniciar una corrida").click()
    page.get_by_label("Qué hacer").select_option(kind)
    page.get_by_label("Periodo").fill(period)
    page.get_by_label("Fecha de emisión").fill(issue_date)
    press(page, "Continuar")


def approve(page):
    go(page, "Hoy")
    page.get_by_role("link", name="espera la aprobación").click()
    press(page, "Aprobar")
    expect(page.get_by_text("Aprobado y en vigor.")).to_be_visible()


def test_from_adopting_a_pliego_to_approving_its_quarterly_adjustment(visit):
    REGIMES["gt_cnee"].install()
    load("utilities", "code,name,tax_id,regime\nGT,Distribuidora,1000000-3,gt_cnee")
    for role in ("analyst", "manager"):
        person(role, Utility.objects.get(), role)
    analyst = visit("analyst")
    manager = visit("manager")

    go(analyst, "Pliegos")
    press(analyst, "Adoptar la plantilla CNEE-43-2014")
    approve(manager)
    upload(analyst, "contracts", {"contratos.csv": example.contract()})
    readings = "Medidor;Fecha;Registro;Lectura\n" + "".join(
        f"MU;05/{month};kwh;{value}\n"
        for month, value in (
            ("11/2013", 0),
            ("12/2013", 400),
            ("01/2014", 800),
            ("02/2014", 1200),
            ("03/2014", 1600),
            ("04/2014", 9000),
        )
    )
    upload(analyst, "readings", {"lecturas.csv": readings})

    start(analyst, "validate", "2014-04")
    analyst.locator("#content").get_by_role("link", name="Cola de validación").click()
    analyst.get_by_role("link", name="U", exact=True).click()
    expect(analyst.get_by_text("lejos del habitual")).to_be_visible()
    analyst.get_by_label("Motivo").fill("Lectura ilegible")
    press(analyst, "Estimar")
    for month in ("02", "03", "04"):
        start(analyst, "bill", f"2014-{month}", f"2014-{month}-20")
        issue(analyst)
        expect(analyst.get_by_role("link", name="F-0000")).to_be_visible()
    analyst.get_by_role("link", name="F-000003").click()
    expect(analyst.get_by_text("El consumo de este periodo es estimado")).to_be_visible()

    upload(
        analyst,
        "purchases",
        {"compras.csv": example.PURCHASES + "".join(f"2014-0{n},500,60,5,450,2,450,2\n" for n in (1, 2, 3))},
    )
    analyst.goto("/admin/gt_cnee/adjustment/add/")
    analyst.get_by_role("link", name="Ajuste trimestral §45").click()
    analyst.get_by_label("Primero de los tres meses").fill("2014-01")
    analyst.get_by_label("Energía que se prevé").fill("134208468")
    press(analyst, "Calcular")
    expect(analyst.get_by_role("cell", name="Saldo no ajustado")).to_be_visible()
    assert "Monto a recuperar" in text_of(saved(analyst, analyst.get_by_role("link", name="PDF")).getvalue())
    approve(manager)
    go(manager, "Pliegos")
    expect(manager.get_by_role("row", name="01/05/2014")).to_contain_text("Aprobado")
