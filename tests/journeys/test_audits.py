from playwright.sync_api import expect

from tests.acts import load, person
from tests.journeys.steps import files, go, inspect, press
from tests.regimes.gt_cnee import example


def test_a_regulator_audits_bills_and_a_manager_sees_who_pays_for_a_draft(visit):
    utility = example.distributor()
    example.user(utility)
    example.read(utility, {"2014-01-05": 0, "2014-02-05": 400})
    example.bill(utility)
    person("cnee", utility, "regulator")
    page = visit("cnee")
    page.get_by_role("link", name="Auditorías").click()
    page.get_by_role("link", name="Auditar facturas · GT").click()
    text = "Contrato;Periodo;Concepto;Importe\nU;2014-02;fixed;14,00\nU;2014-02;Energía;600,00\nU;2014-02;IVA;73,68\n"
    page.get_by_label("Facturas por auditar").set_input_files(files({"febrero.csv": text}))
    inspect(page)
    press(page, "Auditar")
    expect(page.get_by_text("Clase equivocada: BTSS.").first).to_be_visible()
    page.get_by_text("Cómo se calcula el importe permitido").nth(1).click()
    expect(page.get_by_text("400 × 1.80206")).to_be_visible()
    inspect(page)

    load("charges", "tariff,concept,valid_from,value\nBTS,energy,2014-05-01,1.90206", utility, author=person("ana"))
    person("max", utility, "manager")
    page = visit("max")
    go(page, "Importaciones y cambios")
    page.get_by_role("link", name="file.csv").first.click()
    expect(page.get_by_text("+Q40.00").first).to_be_visible()
    page.get_by_role("link", name="Ver quién gana y quién pierde").click()
    expect(page.get_by_text("+Q44.80").first).to_be_visible()
    inspect(page)
