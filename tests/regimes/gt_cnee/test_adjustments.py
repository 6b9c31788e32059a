import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from billing.models import DocumentLine
from core.imports.approval import decide
from core.imports.revisions import latest_revision
from core.models import Utility
from core.regimes import REGIMES
from core.storage import file_store
from core.values.periods import add_months
from core.values.wording import say
from regimes.gt_cnee.models import Adjustment, Purchase
from reports import filing
from reports.board import filing_status_of
from reports.framework import REPORTS
from reports.models import Filing, Package
from tariffs import books
from tests.acts import load, person, run, text_of, words
from tests.regimes.gt_cnee.example import NOW, PURCHASES, adjust, bill, read, user

# Round values, for working by hand: Le = 1.1, Lp = 1.2, c = 0.5 × 1 × 1.
ROUND = """name,scope,valid_from,value
FPEMT,,2014-02-01,1.1
FPPMTP,,2014-02-01,1.2
FAPot,,2014-02-01,0.5
FCRedMT,MTDP,2014-02-01,1
PEST,MTDP,2014-02-01,1
PPST,,2014-02-01,50
AT,,2014-02-01,0.1
MR,,2014-02-01,3500
FACD,MT,2014-02-01,1
FACF,MT,2014-02-01,1
"""


def months(utility, first, count, *, kwh=10_000):
    """Buys in each month from `first`, and bills it in the next: 100 kW, and that many kWh."""
    for month in (add_months(first, ahead) for ahead in range(count)):
        number = (month.year - 2014) * 12 + month.month
        closing = add_months(month, 1)
        load("purchases", f"{PURCHASES}{month:%Y-%m},15000,4000,100,12500,80,12500,80", utility)
        read(utility, {closing.replace(day=5): {"kwh": kwh * number, "kw_max": 100}})
        bill(utility, f"{closing:%Y-%m}")


@pytest.fixture
def quarter(gt):
    load("parameters", ROUND, gt)
    user(gt, tariff="MTDP", contracted_kw="100", meter_digits="7")
    read(gt, {"2014-01-05": 0})
    months(gt, date(2014, 1, 1), 3)
    return gt


def test_the_adjustment_matches_one_worked_by_hand(quarter):
    assert adjust(quarter, expected_kwh=30_000).figures == {
        "APP": "3000.00",  # 12,000 − 300 × 0.5 × 1.2 × 50
        "APE": "12000.00",  # 45,000 − 30,000 × 1.1 × 1
        "APO": "300.00",
        "SNA": "500.00",  # 3,500 − 30,000 × 0.1
        "APENR": "5400.00",  # 45,000 × (1 − 30,000 ÷ 37,500) − 30,000 × 0.1 × 1.2
        "APPNR": "3000.00",  # 12,000 × (1 − 150 ÷ 240) − 150 × 0.2 × 50
        "MR": "7400.00",
        "AT": "0.246667",
    }


def test_a_note_counts_with_its_difference_in_the_quarter_of_its_issue(quarter):
    read(quarter, {"2014-04-05": 29_000})
    run(quarter, "rebill", on="2014-04-30")
    read(quarter, {"2014-04-05": 20_000})
    run(quarter, "rebill", on="2014-05-01")
    figures = adjust(quarter, expected_kwh=30_000).figures
    assert (figures["APE"], figures["SNA"]) == ("13100.00", "600.00")


def test_over_several_quarters_nothing_is_lost(quarter):
    manager = person("manager", quarter, "manager")
    arisen = Decimal(3500)
    first = date(2014, 1, 1)
    for approved in (None, Decimal("0.05"), None, None):
        adjustment = adjust(quarter, day=first, expected_kwh=27_777, approved_at=approved)
        figures = {name: Decimal(text) for name, text in adjustment.figures.items()}
        arisen += figures["APP"] + figures["APE"] + figures["APO"] - figures["APENR"] - figures["APPNR"]
        # From the invoices: what their energy rate has above PEST × Le. February to April use a published rate.
        lines = DocumentLine.objects.filter(concept="energy", document__issue_date__gte=date(2014, 5, 1))
        recovered = 3000 + sum(line.quantity * (line.rate - Decimal("1.1")) for line in lines)
        assert arisen - recovered == figures["MR"]
        decide(batch=adjustment.batch, user=manager, approve=True, now=NOW)
        first = add_months(first, 3)
        months(quarter, first, 3)
    assert DocumentLine.objects.filter(concept="energy", rate=Decimal("1.15")).count() == 3
    assert run(quarter, "verify").faults == 0


def test_it_names_what_it_lacks(quarter):
    assert "no purchases for 2014-04" in say(adjust(quarter, day=date(2014, 2, 1), expected_kwh=1).faults[0])
    load("purchases", f"{PURCHASES}2014-04,1,1,1,1,1,1,1", quarter)
    assert "No bill was issued in 2014-05" in say(adjust(quarter, day=date(2014, 2, 1), expected_kwh=1).faults[0])


def test_from_the_admin_to_the_next_pliego_by_a_second_person(quarter, english):
    author = english(person("author", quarter, "manager"))
    url = "/admin/gt_cnee/adjustment/add/?kind=quarterly"
    form = {"utility": quarter.pk, "purchases_from": "2014-01", "expected_kwh": "30000", "yearly_rate": "0.1368"}
    assert "more than the maximum" in author.post(url, form | {"yearly_rate": "13.68"}).text
    author.post(url, form | {"expected_kwh": "1"})
    assert "RE Cost of energy recovered in bills Σ kWh × L × PEST 33,000" in words(author.post(url, form, follow=True))
    latest, replaced = (each.batch for each in Adjustment.objects.all())
    assert (latest.status, replaced.status) == ("draft", "rejected")

    def may(name):
        return books.parameters(quarter, latest_revision()).at(name, "", date(2014, 5, 1))

    author.post(f"/admin/core/batch/{latest.pk}/change/", {"approve": ""})
    assert may("AT").value == Decimal("0.1")
    english(person("second", quarter, "manager")).post(f"/admin/core/batch/{latest.pk}/change/", {"approve": ""})
    assert [str(may(name).value) for name in ("AT", "MR", "late_interest_rate")] == [
        "0.246667",
        "7400.00",
        "0.01074206",
    ]
    assert may("AT").valid_until == date(2014, 7, 31)


def test_the_filing_has_every_intermediate_figure(quarter):
    adjust(quarter, expected_kwh=30_000)
    standing = filing_status_of(
        utility=quarter, report=REPORTS["adjustment"], subject="2014-01", today=date(2014, 4, 25)
    )
    archive = zipfile.ZipFile(io.BytesIO(file_store.fetch(filing.make_package(standing=standing, author=None).sha256)))
    text = text_of(archive.read("ajuste-trimestral.pdf"))
    assert "Comisión Nacional de Energía Eléctrica" in text
    assert "1 − EF ÷ CED 0.2" in text
    book = openpyxl.load_workbook(archive.open("ajuste-trimestral.xlsx"))
    header, *rows = book["Energía facturada"].values
    assert (
        sum(row[header.index("RE")] for row in rows)
        == {row[0]: row[3] for row in book["Resultado"].values}["RE"]
        == 33_000
    )


def test_a_draft_is_not_ready_to_file_and_its_figure_is_kept_from_the_regulator(quarter, english):
    batch = adjust(quarter, expected_kwh=30_000).batch
    regulator = english(person("regulator", quarter, "regulator"))
    (draft,) = (page := regulator.get("/filings/")).context["rows"]
    assert draft.state == "incomplete"
    assert "0.246667" not in page.text
    Package.objects.create(
        filing=Filing.objects.create(utility=quarter, report="adjustment", subject="2014-01"),
        made_date=draft.today,
        filed_date=draft.today,
        contents=draft.contents,
        missing=[],
    )
    decide(batch=batch, user=person("manager", quarter, "manager"), approve=True, now=NOW)
    page = words(regulator.get(draft.url))
    assert "AT 0.246667" in page
    assert "has yet to file a supplement" in page
    assert "Make a" not in page


def test_its_reviewer_is_told_of_base_prices_that_end_before_it_starts(quarter, client):
    adjustment = adjust(quarter, expected_kwh=30_000)
    client.force_login(person("manager", quarter, "manager"))
    pages = f"/admin/gt_cnee/adjustment/{adjustment.pk}/change/", f"/pliegos/GT/compare/?batch={adjustment.batch_id}"
    for page in pages:
        assert re.search(r"en su primer día: PEST: [^;]+ \(AP\); PEST: [^;]+ \(BTDFP\)", words(client.get(page)))
    purchase = words(client.get(f"/admin/gt_cnee/purchase/{Purchase.objects.earliest('month').pk}/change/"))
    assert "Costo de la energía 15000 Costo" in purchase


def test_base_values_may_be_entered_after_a_quarter_billed_on_published_prices(db):
    REGIMES["gt_cnee"].install()
    load("utilities", "code,name,tax_id,regime\nGT,Distribuidora,1000000-3,gt_cnee")
    utility = Utility.objects.get()
    prices = "".join(
        f"MTDP,{concept},2014-02-01,1\n" for concept in ("fixed", "energy", "max_power", "contracted_power")
    )
    load("charges", f"tariff,concept,valid_from,value\n{prices}", utility)
    user(utility, tariff="MTDP", contracted_kw="100", meter_digits="7")
    read(utility, {"2014-01-05": 0})
    months(utility, date(2014, 1, 1), 3)
    lacking = [say(each) for each in adjust(utility, expected_kwh=30_000).faults]
    assert [name for name in ("MR", "FPEMT", "PEST", "PPST", "AT") if not any(name in each for each in lacking)] == []
    assert "The parameter FPEMT has no value on 2014-02-20." in lacking
    load("parameters", f"{ROUND}FCI,MTDP,2014-02-01,1\n", utility)
    # As worked by hand above.
    assert adjust(utility, expected_kwh=30_000).figures["MR"] == "7400.00"
