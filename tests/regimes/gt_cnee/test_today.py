"""A distributor of today: its own prices, Tarifa Social's adjustment, its municipalities and INDE."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils import timezone

from billing.accounts import third_parties
from billing.documents.presentation import pdf_of
from billing.models import Document, Payment
from billing.payments import disposition
from billing.runs.checklist import steps_of
from core.imports.approval import decide
from core.models import Batch, Utility
from core.regimes import REGIMES
from customers.models import Contract
from regimes.gt_cnee.models import Municipality
from regimes.gt_cnee.parameters import INDE
from regimes.gt_cnee.third_parties import inde
from tariffs import versions
from tests.acts import account, amounts, held, load, pay, person, refusal, refused, run, text_of, words
from tests.regimes.custom.example import exported, write
from tests.regimes.gt_cnee.example import PURCHASES, adjust, bill, contract, read, user

TYPED = {
    "source": "CNEE-999-2026",
    "valid_from": "2026-11-01",
    "standing": "stated",
    "charge:fixed[BTS]": "12",
    "charge:energy[BTS]": "1.5",
    "charge:fixed[BTSS]": "10",
    "charge:energy[BTSS]": "1.4",
    "town0": "Mixco",
    "code0": "108",
    "parameter:lighting_levy_rate[#0]": "13",
}


@pytest.fixture
def new(db):
    REGIMES["gt_cnee"].install()
    load("utilities", "code,name,tax_id,regime\nGT,Distribuidora,1000000-3,gt_cnee")
    return Utility.objects.get()


def test_the_2014_pliego_says_that_it_has_expired(new, english, capsys):
    call_command("adopt_pliego", "CNEE-43-2014", utility="GT")
    assert "2019" in capsys.readouterr().err
    step = next(each for each in steps_of(new, date(2026, 11, 1), new.today()) if repr(each.title) == "Pliego")
    assert (step.is_done, step.url) == (False, "/gt_cnee/prices/?utility=GT")
    shown = words(english(person("ana", new, "analyst")).get("/pliegos/"))
    assert "Charges with no value today: 41" in shown
    assert "has expired" in shown


def test_one_form_and_one_approval_give_a_first_invoice(new, english):
    client = english(person("ana", new, "analyst"))
    client.post("/gt_cnee/prices/?utility=GT", TYPED)
    draft = Batch.objects.get(status=Batch.Status.DRAFT)
    decide(batch=draft, user=person("eva", new, "manager"), approve=True, now=timezone.now())
    assert list(Municipality.objects.values_list("name", "sat_code")) == [("Mixco", "0108")]
    user(new, municipality="Mixco")
    read(new, {"2026-10-05": 0, "2026-11-05": 100})
    bill(new, "2026-11")
    assert amounts() == {"fixed": "10.00", "energy": "140.00", "vat": "18.00", "lighting_levy": "19.50"}
    printed = text_of(pdf_of(Document.objects.get()))
    assert "CNEE-999-2026" in printed
    assert "2014" not in printed


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"charge:fixed[BTS]": ""}, "a tariff needs all its prices"),
        ({"parameter:lighting_levy_flat[#0]": "30"}, "not both"),
        ({"town0": ""}, "value is required"),
        ({"code0": "2301"}, "is no code of SAT"),
        ({"parameter:FPPBTP_social": "16"}, "more than the maximum"),
    ],
)
def test_a_slip_in_that_form_saves_nothing(new, english, change, cause):
    assert cause in words(english(person("ana", new, "analyst")).post("/gt_cnee/prices/?utility=GT", TYPED | change))
    assert not Municipality.objects.exists()
    assert not Batch.objects.filter(kind="pliego").exists()


SOCIAL = """name,scope,valid_from,value
PEST,BTSS,2014-02-01,1
CF0,BTSS,2014-02-01,10
NHU,BTSS,2014-02-01,400
FCRedBT,BTSS,2014-02-01,1
FCRedMT,BTSS,2014-02-01,1
FAMT,BTSS,2014-02-01,1
PPST_social,,2014-02-01,50
AT_social,,2014-02-01,0.1
MR_social,,2014-02-01,50
FAPot_social,,2014-02-01,0.8
FPPBTP_social,,2014-02-01,1.2
FPPMTP_social,,2014-02-01,1
"""


def test_tarifa_social_has_its_own_formula_and_adjustment(gt, capsysbinary):
    for code, kwh in (("U", 200), ("V", 1000)):
        user(gt, code)
        read(gt, {f"2014-0{n}-05": kwh * n for n in (1, 2, 3, 4)}, f"M{code}")
    for month in ("02", "03", "04"):
        bill(gt, f"2014-{month}")
    load("purchases", PURCHASES + "".join(f"2014-0{n},1300,180,10,1250,3,1500,3.6\n" for n in (1, 2, 3)), gt)
    before = adjust(gt, expected_kwh=3000).figures
    assert "purchases of Tarifa Social" in str(adjust(gt, "social", expected_kwh=600).faults)
    rows = "".join(f"2014-0{n},260,30,2,250,0.6,1500,3.6,yes\n" for n in (1, 2, 3))
    load("purchases", PURCHASES.replace("\n", ",social\n") + rows, gt)
    assert "no base values" in str(adjust(gt, "social", expected_kwh=600).faults)
    load("parameters", SOCIAL, gt)
    call_command("adjust_quarter", "--social", "--utility=GT", "--purchases-from=2014-01", "--expected-kwh=600")
    found = {row["name"]: row["value"] for row in csv.DictReader(io.StringIO(capsysbinary.readouterr().out.decode()))}
    # Le = 1.120501 × 1.041289 = 1.166765366, c = 0.8 ÷ 400 and Lp = 1.2, on 600 kWh.
    # APE = 780 − 600 × Le. APP = 90 − 600 × 0.002 × 1.2 × 50. SNA = 50 − 600 × 0.1.
    # APENR = 780 × (1 − 3600 ÷ 4500) − 600 × (Le − 1) × 1.04 = 156 − 104.06.
    # PRP = 1 − (1.2 + 3000 × 0.796307 ÷ 327.200034) ÷ 10.8 = 0.212861, so APPNR = 19.16 − 1.2 × 0.2 × 50.
    expected = {"APP": "18.00", "APE": "79.94", "APO": "6.00", "SNA": "-10.00", "APENR": "51.94", "APPNR": "7.16"}
    assert found == expected | {"MR": "34.84", "AT": "0.058067"}
    assert adjust(gt, expected_kwh=3000).figures == before
    # Le + 50 × 0.002 × 1.2 + 0.1, and the networks: 96.125647 × 1.04261 × 0.919074 × 1.161005 ÷ 400 = 0.267353,
    # and 56.226881 × 1.072547 × 1.161005 × 1.065803 ÷ 400 = 0.186557.
    derived = versions.Version(gt, date(2014, 3, 1)).pliego().price("energy", "BTSS").derived
    assert abs(derived - Decimal("1.840675")) <= Decimal("0.000002")


def test_a_form_offers_the_list_and_a_file_adds_to_it_with_a_warning(gt, english):
    assert load("contracts", contract(municipality="MIXCO"), gt).batch.warnings == []
    assert "was added to the municipalities" in str(
        load("contracts", contract("V", municipality="Misco"), gt).batch.warnings
    )
    load("municipalities", "Municipio;Código SAT\nmixco;108", gt)
    assert dict(Municipality.objects.values_list("name", "sat_code")) == {"Mixco": "0108", "Misco": ""}
    assert "Mixco has that code" in refusal("municipalities", "name,sat_code\nMisco,0108", gt)
    form = (
        english(person("ana", gt, "analyst"))
        .get("/admin/customers/contract/add/?utility=GT", follow=True)
        .context["form"]
    )
    assert [value for value, _ in form.fields["municipality"].choices] == ["", "Misco", "Mixco", "Sololá"]


@pytest.mark.parametrize(("lamps", "set_off", "paid"), [(1, "54.03", "127.68"), (10, "181.71", None)])
def test_a_municipality_is_paid_its_levy_net_of_its_lighting(gt, english, lamps, set_off, paid):
    user(gt, municipality="Mixco")
    read(gt, {"2014-01-05": 0, "2014-02-05": 1000})
    user(gt, "L", tariff="AP", metering="unmetered", meter="", meter_digits="", lighting_of="Mixco")
    load("parameters", "name,valid_from,value\nlamp_hours,2014-01-01,10", gt)
    load("lamps", f"contract,valid_from,lamp,count,watts\nL,2014-01-01,LED,{lamps},100", gt)
    # The levy is a tenth of 1,817.13. A lamp uses 28 kWh, at 1.722832 and VAT.
    bill(gt, day=28)
    pay(gt, "U", "2014-03-01", Document.objects.get(contract__code="U").total)
    owed = account("L").position(gt.today()).balance
    client = english(person("ana", gt, "analyst"))
    url = f"/gt_cnee/municipal-settlement/?utility=GT&municipality=Mixco&day={gt.today()}&reference=CH-1"
    assert "Liquidación" in text_of(client.get(f"{url}&pdf").getvalue())
    client.post(url)
    assert "There is nothing to set off" in words(client.post(url))
    settled = list(third_parties.settlements(gt))
    assert [str(each.amount) for each in settled] == [set_off, *([paid] if paid else [])]
    assert account("L").position(gt.today()).balance == owed - Decimal(set_off)
    with refused("Take back its settlement instead"):
        disposition.return_unpaid(
            Payment.objects.latest("pk"), reason="x", day=gt.today(), today=gt.today(), author=None
        )
    client.post(f"/third-parties/{gt.pk}/settlements/{settled[0].pk}/take-back/", {"reason": "Error"})
    assert account("L").position(gt.today()).balance == owed
    assert run(gt, "verify").findings == []


def test_indes_monthly_claim_goes_by_band(gt, english):
    write(gt, *INDE.read()["rows"], tariff="BTSS", since="2014-01-01")
    load(
        "charges",
        "tariff,concept,valid_from,value\nBTSS,inde_first,2014-01-01,0.5\nBTSS,inde_second,2014-01-01,0.87",
        gt,
    )
    for code, kwh, home in (("A", 50, "yes"), ("B", 60, "yes"), ("C", 80, "yes"), ("D", 50, "no"), ("E", 120, "yes")):
        user(gt, code, home=home, municipality="Mixco")
        read(gt, {"2014-01-05": 0, "2014-02-05": kwh}, f"M{code}")
    bill(gt)
    read(gt, {"2014-02-05": 40}, "MA")
    run(gt, "rebill", on="2014-02-25")
    by_band, by_town = inde.claim(gt, date(2014, 2, 1))
    # At 1.5 a kWh: 1.00 on the first band, and 0.63 on the second.
    assert [row[1:] for row in by_band.rows] == [
        (2, 110, 110),
        (1, 80, Decimal("50.4")),
        (0, -10, -10),
        (3, 180, Decimal("150.4")),
    ]
    assert by_town.rows[0] == ("Mixco", 3, 180, Decimal("150.4"))
    assert sum(Decimal(row[-1]) for row in exported("inde", gt, period=date(2014, 2, 1))) == Decimal("150.4")
    page = english(person("ana", gt, "analyst")).get("/gt_cnee/inde/?utility=GT&month=2014-02&pdf")
    assert "150.40" in text_of(page.getvalue())


@pytest.mark.parametrize(
    # 1×2 + 2×3 + … + 8×9 = 240, which leaves 9 over elevens.
    ("written", "kept"),
    [("1234 56789 0101", "1234567890101"), ("1234567890101", "1234567890101"), ("234-56787-2217", "0234567872217")],
)
def test_a_cui_is_a_tax_id(gt, written, kept):
    user(gt, tax_id=written)
    read(gt, {"2014-01-05": 0, "2014-02-05": 100})
    bill(gt)
    assert Contract.objects.get().customer.tax_id == kept
    assert f"CUI {kept}" in text_of(pdf_of(Document.objects.get()))


@pytest.mark.parametrize("written", ["1234567880101", "1234567890118", "1234567892301"])
def test_a_cui_with_a_wrong_digit_or_place_is_refused(gt, written):
    assert "not a NIT or a CUI" in refusal("contracts", contract(tax_id=written), gt)


def test_an_invoice_to_cf_above_the_limit_warns_staff(gt, english):
    today = gt.today()
    load("charges", "tariff,concept,valid_from,value\nBTS,fixed,2025-01-01,10\nBTS,energy,2025-01-01,2", gt)
    for code, tax_id, kwh in (("A", "CF", 400), ("B", "1000000-3", 400), ("C", "CF", 100)):
        user(gt, code, tax_id=tax_id)
        read(gt, {"2026-10-05": 0, "2026-11-05": kwh}, f"M{code}")
    tally = run(gt, "bill", "2026-11", on=str(today))
    assert [each["contract"] for each in tally.warnings] == ["A"]
    client = english(person("ana", gt, "analyst"))
    document = Document.objects.get(contract__code="A")
    assert "which SAT refuses" in words(client.get(f"/documents/{document.pk}/"))
    assert document.number in words(client.get("/tables/cf_invoices/?utility=GT"))
    assert document.notices == []
    assert "/tables/cf_invoices/" in client.get("/admin/").text
    load("contracts", contract("A", tax_id="1000000-3"), gt)
    assert "/tables/cf_invoices/" not in client.get("/admin/").text


@pytest.mark.parametrize(
    ("paid_on", "interest"), [("2014-03-22", None), ("2014-03-23", "20.59"), ("2014-04-15", "20.59")]
)
def test_late_interest_may_be_one_whole_month_on_the_total_without_the_levy(gt, paid_on, interest):
    load("utilities", "code,name,tax_id,regime,late_interest\nGT,Distribuidora GT,1000000-3,gt_cnee,yes")
    gt.refresh_from_db()
    rates = "late_interest_whole_month,2014-02-01,1\nlate_interest_rate,2014-02-01,0.01"
    load("parameters", f"name,valid_from,value\n{rates}", gt)
    user(gt, municipality="Mixco")
    read(gt, {"2014-01-05": 0, "2014-02-05": 1012, "2014-04-05": 2000, "2014-04-29": 2500})
    bill(gt)
    # 15.07 + 1,823.68, and VAT of 220.65.
    first = Document.objects.get()
    assert "Q20.59 de mora" in " ".join(text_of(pdf_of(first)).split())
    pay(gt, "U", paid_on, first.total)
    run(gt, "bill", "2014-04", on="2014-04-30")
    assert amounts().get("late_interest") == interest
    assert run(gt, "verify").findings == []


def test_there_is_no_power_factor_surcharge_without_active_energy(gt):
    user(gt, tariff="BTDP", contracted_kw="20", pf_notice="2013-01-01")
    read(gt, {"2014-01-05": {"kwh": 0, "kvarh": 0}, "2014-02-05": {"kwh": 0, "kvarh": 9, "kw_max": 0}})
    bill(gt)
    assert set(amounts()) == {"fixed", "energy", "max_power", "contracted_power", "vat"}


def test_a_published_price_that_expired_is_named_and_not_the_parameters_of_its_formula(new):
    prices = "BTS,fixed,2026-11-01,12,\nBTS,energy,2026-11-01,1.5,2026-11-30"
    load("charges", f"tariff,concept,valid_from,value,valid_until\n{prices}", new)
    user(new)
    read(new, {"2026-11-01": 0, "2026-12-01": 400})
    bill(new, "2026-12")
    assert held(new) == {"U": "The price energy[BTS] expired on 2026-11-30."}
