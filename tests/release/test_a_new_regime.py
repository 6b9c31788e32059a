"""docs/regimes.md, proved: its example is one folder and a line of the settings."""

from inspect import get_annotations

import pytest

from billing.documents.presentation import pdf_of
from billing.models import Document
from core.models import Utility
from regime_kit.app import RegimePlugin
from tests.acceptance.playing import rows_of
from tests.acts import PROJECT, amounts, held, load, pay, person, run, text_of, words

UTILITY = "code,name,tax_id,regime\nW,Aguas de Muestra,20100,water"
DATA = {
    "charges": "tariff,concept,valid_from,value\nH,fixed,2024-01-01,5.5\nH,water,2024-01-01,1.125",
    "contracts": "contract,customer,tax_id,tariff,start,meter\nW1,Ana,10200,H,2024-01-01,M1",
    "readings": "meter,date,register,value\nM1,2024-01-10,m3,100\nM1,2024-02-10,m3,119",
}
FREE_VOLUME = "name,valid_from,value\nfree_m3,2024-01-01,10"


@pytest.mark.parametrize("name", ["rules.py", "plugins.py"])
def test_the_page_shows_the_regime_as_it_is(name):
    assert (PROJECT / "tests/water_regime" / name).read_text() in (PROJECT / "docs/regimes.md").read_text()


def test_it_is_held_billed_explained_printed_corrected_and_verified(db, english):
    load("utilities", UTILITY)
    utility = Utility.objects.get()
    for kind, text in DATA.items():
        load(kind, text, utility)
    run(utility, "bill", "2024-02", on="2024-02-12")
    assert "free_m3" in held(utility)["W1"]

    load("parameters", FREE_VOLUME, utility)
    run(utility, "bill", "2024-02", on="2024-02-12")
    assert amounts() == {"fixed": "5.50", "water": "10.13"}
    invoice = Document.objects.get()
    client = english(person("ana", utility, "analyst"))
    printed = text_of(pdf_of(invoice))
    assert "S/15.63" in printed
    assert "Water" not in printed
    assert "9 × 1.125" in words(client.get(f"/documents/{invoice.pk}/lines/2/"))
    pages = (
        "/admin/",
        "/checklist/",
        "/what-if/",
        "/pliegos/W/",
        "/tariffs/W/",
        f"/documents/{invoice.pk}/why/",
    )
    assert {page: client.get(page, follow=True).status_code for page in pages} == dict.fromkeys(pages, 200)

    pay(utility, "W1", "2024-02-15", "15.63")
    load("readings", "meter,date,register,value\nM1,2024-02-10,m3,118", utility)
    run(utility, "rebill", on="2024-02-20")
    assert amounts(kind="credit_note") == {"water": "-1.13"}
    assert run(utility, "verify").faults == 0


def test_the_sample_regime_of_the_first_release_still_bills_unchanged(pliego):
    pliego.environment["PLIEGO_MORE_REGIMES"] = "tests.release.regime_1_0_0"
    pliego("setup")
    pliego(f"import_data utilities {pliego.write('utilities.csv', UTILITY)}")
    for kind, text in {**DATA, "parameters": FREE_VOLUME}.items():
        pliego(f"import_data {kind} {pliego.write(f'{kind}.csv', text)} --utility W")
    pliego("run_billing --utility W --period 2024-02 --issue-date 2024-02-12")
    lines = rows_of(pliego("export_data lines --utility W")[0])
    assert {line["concept"]: line["amount"] for line in lines} == {"fixed": "5.50", "water": "10.13"}
    pliego("print_bills --utility W --period 2024-02 --out {here}/bills")
    pliego("verify --utility W")


def test_pliego_itself_starts_without_an_old_name(pliego):
    pliego.environment["PYTHONWARNINGS"] = "always::DeprecationWarning"
    assert " is now " not in pliego("check")[1]


def test_the_page_names_all_that_the_class_can_declare():
    members = {*dir(RegimePlugin), *(name for base in RegimePlugin.__mro__ for name in get_annotations(base))}
    page = (PROJECT / "docs/regimes.md").read_text()
    assert [name for name in sorted(members) if not name.startswith("_") and f"`{name}`" not in page] == []
