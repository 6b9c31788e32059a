import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from core.exports import EXPORTS, Selection
from core.imports.revisions import latest_revision
from core.models import Batch, Utility
from regimes.gt_cnee.rules import indexation, quarter
from regimes.gt_cnee.rules.tariffs import PRICED
from tariffs import books, presentation, versions
from tests.acts import load, person, refusal, text_of, words
from tests.regimes.gt_cnee.example import adjust

MARCH = date(2014, 3, 1)
FORMULAS = "name,scope,valid_from,formula\n"
DUTIES_OF_2011 = {"Ap": "0.15", "Ac": "0.10", "Ah": "0.05", "Ae": "0", "At": "0"}


def pliego(utility, day=MARCH):
    return books.pliegos(utility, latest_revision())(day)


def decimals(**texts):
    return {name: Decimal(text) for name, text in texts.items()}


def test_the_formulas_give_all_39_published_charges(gt):
    prices = [pliego(gt).price(*name) for name in PRICED if name.scope != "BTSS"]
    assert len(prices) == 39
    for price in prices:
        assert abs(price.derived - price.published.value) <= max(
            Decimal("0.000001"), price.published.value * Decimal("0.000002")
        )
        assert not price.differs


def test_the_template_is_no_default_for_another_distributor(gt):
    load("utilities", "code,name,tax_id,regime\nOTHER,Other,1000000-3,gt_cnee")
    assert list(EXPORTS["charges"].rows(Selection(utility=Utility.objects.get(code="OTHER"), day=MARCH))) == []


def test_paragraph_50_gives_the_published_base_prices(gt):
    given = decimals(PUNTA="1.151439", INTERMEDIA="0.998389", VALLE="1.003007", PPST="57.642408")
    figures = indexation.base_prices(pliego(gt), given).figures
    published = decimals(
        BTS="1.053402", AP="1.050672", BTDP="1.032764", BTDFP="1.029178", MTDP="1.032077", MTDFP="1.031045"
    )
    assert {tariff: figures[f"PEST[{tariff}]"] for tariff in published} == published


def test_paragraph_51_and_53_give_the_published_adjustment_and_late_interest():
    assert quarter.adjustment(Decimal("-18392832.52"), Decimal(134_208_468)) == Decimal("-0.137047")
    assert quarter.monthly_rate(Decimal("0.1368")) == Decimal("0.01074206")


def test_indexation_with_the_indices_of_december_2013(gt):
    given = decimals(TC="7.84137", IPC="114.68", Cuota="0", Dmax="1", **DUTIES_OF_2011)
    figures = indexation.index(pliego(gt), given).figures
    # §52 publishes 1.042610 and 1.064485, from weights that the text rounds.
    assert (figures["FACD[BT]"], figures["FACF[BT]"]) == (Decimal("1.042639"), Decimal("1.064510"))


def test_the_duties_and_the_regulators_fee_enter_the_indexation(gt):
    given = decimals(TC="7.81083", IPC="106.20", Cuota="562268.81", Dmax="1000000", **DUTIES_OF_2011 | {"At": "0.1"})
    adjustment = adjust(gt, "half_yearly", date(2014, 8, 1), **given)
    # FAA = 1 + 0.186 × 0.1. Medium voltage: 1 + 0.518 × 0.0186 + 562,268.81 ÷ (56.226881 × 1,000,000).
    assert adjustment.figures == {
        "FACD[BT]": "1.009114",
        "FACD[MT]": "1.019635",
        "FACF[BT]": "1.003757",
        "FACF[MT]": "1.003757",
    }
    assert adjustment.batch.status == "draft"


def test_a_later_period_is_new_formulas_and_no_code(gt):
    load("formulas", f"{FORMULAS}bonus,,2014-05-01,0.5\nfixed,BTS,2014-05-01,CF0[BTS] * bonus", gt)
    assert pliego(gt).price("fixed", "BTS").derived == Decimal("15.065217")
    assert pliego(gt, date(2014, 5, 1)).price("fixed", "BTS").value == Decimal("7.076294")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "Le,BTS,2014-02-01,energy[BTS]",
            "row 2, column «formula»: The formulas go in a circle: Le[BTS] → energy[BTS] → Le[BTS].",
        ),
        ("fixed,BTS,2014-02-01,CF0[BTS] * FAKE", "«FAKE» is neither a parameter nor a formula"),
        ("fixed,BTS,2014-02-01,CF0[XX]", "CF0[XX]: «XX» is not one of"),
        ("fixed,BTS,2014-02-01,2 +", "at the formula's end"),
        ("fixed,AP,2014-02-01,2", "tariff AP has no charge «fixed»"),
        ("AT,,2014-02-01,2", "is a parameter"),
        ("\n".join(f"f{n},,2014-02-01,f{n + 1}" for n in range(40)) + "\nf40,,2014-02-01,1", "chain of over 30"),
    ],
    ids=lambda value: value[:20],
)
def test_a_formula_that_cannot_work_is_refused(gt, rows, message):
    assert message in refusal("formulas", FORMULAS + rows, gt)


def test_a_circle_with_a_formula_that_starts_later_is_refused(gt):
    load("formulas", f"{FORMULAS}x,,2014-02-01,1\ny,,2014-02-01,1\ny,,2015-01-01,x", gt)
    assert "circle" in refusal("formulas", f"{FORMULAS}x,,2014-03-01,y", gt)


def test_an_analyst_edits_a_version_and_a_manager_sees_its_effect_and_approves(gt, english):
    analyst = english(person("analyst", gt, "analyst"))
    url = "/pliegos/GT/edit/?version=2014-03-01"
    assert "fixed[BTS]: at character 11" in words(
        analyst.post(url, {"formula:fixed[BTS]": "CF0[BTS] *) 2", "source": "Draft"})
    )
    analyst.post(url, {"parameter:CF0[BTS]": "20", "charge:fixed[BTS]": "", "source": "Resolution"})
    draft = Batch.objects.get(status="draft")
    assert pliego(gt).price("fixed", "BTS").value == Decimal("15.065211")
    manager = english(person("manager", gt, "manager"))
    # 20 × 1.064485.
    assert "Customer charge (BTS) 15.065211 21.2897 +41.32 %" in words(
        manager.get(f"/pliegos/GT/compare/?batch={draft.pk}")
    )
    manager.post(f"/admin/core/batch/{draft.pk}/change/", {"approve": ""})
    assert [pliego(gt, day).price("fixed", "BTS").value for day in (date(2014, 2, 28), MARCH)] == [
        Decimal("15.065211"),
        Decimal("21.2897"),
    ]
    new, *_, first = versions.versions_of(gt)
    assert "CF0: Base customer charge (BTS) 14.152587 20" in words(
        manager.get("/pliegos/GT/compare/", {"a": first.key, "b": new.key})
    )


def test_the_page_and_the_prints_show_the_working_and_flag_a_real_difference(gt, english):
    load("charges", "tariff,concept,valid_from,value\nMTDP,energy,2014-03-01,0.95", gt)
    page = words(english(person("analyst", gt, "analyst")).get("/pliegos/GT/", {"version": "2014-03-01"}))
    assert "= PEST[MTDP] * Le[MTDP] + AT = 1.032077 * 1.041289 + (−0.137047)" in page
    assert "0.937643 Differs 0.950000 0.950000" in page
    assert page.count("Differs") == 1
    version = versions.Version(gt, MARCH)
    assert "0.937643 0.950000 0.950000 difiere" in text_of(presentation.pdf_of(version))
    rows = list(openpyxl.load_workbook(io.BytesIO(presentation.xlsx_of(version)))["Cargos"].values)
    assert ("MTDP", "Energía", "Q/kWh", 0.95, 0.937643, 0.95, "Difiere") in rows
