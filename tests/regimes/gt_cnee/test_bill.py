import io
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, strategies as st
from pypdf import PdfReader

from billing.documents.presentation import pdf_of
from billing.models import Document
from core import tasks
from customers.models import Contract
from regimes.gt_cnee import tariff_review
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules.surcharges import power_factor
from tests.acts import amounts, held, load, notices, person, refusal, run, text_of, words
from tests.regimes.gt_cnee.example import bill, contract, read, user

DEMAND = {"tariff": "BTDP", "contracted_kw": "20"}
# 1,000 kWh, a maximum of 10 kW, and 20 kW contracted.
DEMAND_BILL = {
    "fixed": "677.86",
    "energy": "1067.95",
    "max_power": "455.73",
    "contracted_power": "1350.88",
    "vat": "426.29",
}


def a_month(utility, **closing):
    closing = {"kwh": 1000, "kw_max": 10} | closing
    read(utility, {"2014-01-05": {name: 0 for name in closing if name != "kw_max"}, "2014-02-05": closing})


@pytest.mark.parametrize(
    ("cycle", "opening", "kwh", "fixed", "energy"),
    [
        ("monthly", "2014-01-05", 310, "14.00", "465.00"),  # 10 a day for 31 days
        ("monthly", "2014-01-05", 311, "15.07", "560.44"),
        ("monthly", "2014-01-08", 300, "14.00", "450.00"),  # over 10 a day, but within 300
        ("bimonthly", "2013-12-05", 620, "28.00", "930.00"),
        ("bimonthly", "2013-12-05", 621, "30.13", "1119.08"),
        ("bimonthly", "2013-12-20", 471, "30.13", "848.77"),  # over 10 a day for 47 days
    ],
)
def test_tarifa_social_applies_up_to_its_limits(gt, cycle, opening, kwh, fixed, energy):
    user(gt, cycle=cycle)
    read(gt, {opening: 0, "2014-02-05": kwh})
    bill(gt)
    assert (amounts()["fixed"], amounts()["energy"]) == (fixed, energy)


@pytest.mark.parametrize(("town", "levy"), [("MIXCO", "16.40"), ("Solola", "35.00"), ("", None)])
def test_the_levy_is_a_rate_or_flat_and_bears_no_vat(gt, town, levy):
    user(gt, municipality=town)
    a_month(gt, kwh=100)
    bill(gt)
    assert (amounts()["vat"], amounts().get("lighting_levy")) == ("19.68", levy)  # on 14 + 150


def test_a_levy_not_yet_authorised_is_left_out_and_an_unknown_one_holds_the_bill(gt):
    load("parameters", "name,scope,valid_from,value\nlighting_levy_rate,Later,2014-03-01,0.1", gt)
    for code, town in (("U", "Later"), ("V", "Misspelt")):
        user(gt, code, municipality=town)
        read(gt, {"2014-01-05": 0, "2014-02-05": 100}, f"M{code}")
    bill(gt)
    assert "lighting_levy" not in amounts(contract__code="U")
    assert [(code, cause[:40]) for code, cause in held(gt).items()] == [
        ("V", "Misspelt has no lighting levy on record.")
    ]


def test_a_demand_bill_and_its_explanations(gt, english):
    user(gt, **DEMAND, multiplier="2")
    a_month(gt, kwh=500, kw_max=5)
    load("pliego", "part,name,scope,valid_from,value,withdraw\ncharge,energy,BTDP,2014-02-01,0,yes", gt)
    bill(gt)
    assert amounts() == DEMAND_BILL
    client = english(person("analyst", gt, "analyst"))
    invoice = Document.objects.get()
    pages = [words(client.get(f"/documents/{invoice.pk}/lines/{line.position}/")) for line in invoice.lines.all()]
    assert "E × C = 1,000 × 1.067946" in pages[1]
    assert "MU kwh 2014-01-05 0 2014-02-05 500 2 1,000" in pages[1]
    assert "Le[BTDP] FPEBT * FPEMT 1.120501 * 1.041289" in pages[1]
    assert all("no longer gives" not in page for page in pages)


def test_a_toll_bills_losses_by_band_and_no_fixed_or_contracted_charge(gt):
    user(gt, tariff="PeajeFT_MT")
    registers = ("kwh_punta", "kwh_intermedia", "kwh_valle")
    read(
        gt, {"2014-01-05": dict.fromkeys(registers, 0), "2014-02-05": dict.fromkeys(registers, 1000) | {"kw_max": 100}}
    )
    bill(gt)
    assert amounts() == {
        "energy_punta": "41.88",
        "energy_intermedia": "35.56",
        "energy_valle": "35.76",
        "max_power": "5278.79",
        "vat": "647.04",
    }


def test_an_expired_adjustment_holds_the_bills(gt):
    user(gt)
    read(gt, {"2014-04-05": 0, "2014-05-05": 500})
    bill(gt, "2014-05")
    assert held(gt) == {"U": "The parameter PEST (BTS) expired on 2014-04-30."}


@given(st.integers(0, 10**6), st.integers(1, 10**6))
def test_the_power_factor_agrees_with_a_long_square_root(kwh, kvarh):
    expected = (kwh / Decimal(kwh**2 + kvarh**2).sqrt()).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert power_factor(Decimal(kwh), Decimal(kvarh)) == expected


@pytest.mark.parametrize(
    ("notified", "surcharge", "notice"),
    [
        ("2013-10-05", "135.09", ""),  # 1,000 ÷ 1,250 = 0.80: a tenth of 1,350.88
        ("2013-10-06", None, "periods that start from 2014-01-06 bear a surcharge"),
        ("", None, "was 0.8, under the limit of 0.9"),
    ],
)
def test_the_surcharge_starts_three_months_after_the_notice(gt, notified, surcharge, notice):
    user(gt, **DEMAND, pf_notice=notified)
    a_month(gt, kvarh=750)
    bill(gt)
    assert amounts().get("power_factor") == surcharge
    assert notice in notices()


def test_staff_record_the_notice_and_print_its_letter(gt, english):
    user(gt, **DEMAND)
    a_month(gt, kvarh=750)
    bill(gt)
    client = english(person("analyst", gt, "analyst"))
    pk = Contract.objects.get().pk
    assert "One user with a low power factor has had no notice." in client.get("/admin/").text
    client.post("/gt_cnee/power-factor/", {"notify": pk, "day": "2014-02-21"})
    read(gt, {"2014-03-05": {"kwh": 9000, "kvarh": 9000, "kw_max": 15}})
    bill(gt, "2014-03")
    letter = text_of(client.get("/gt_cnee/power-factor/", {"letter": pk}).getvalue())
    assert "desde el 21 de mayo de 2014" in letter
    assert "al 04/02/2014, su suministro" in letter


def test_excess_power_is_flagged_and_charged_only_at_a_rate_entered(gt):
    user(gt, **DEMAND)
    a_month(gt, kw_max="22.5")
    bill(gt)
    assert "22.5 kW, above the contracted power" in notices()
    load("parameters", "name,valid_from,value\nexcess_power_rate,2014-01-01,100", gt)
    run(gt, "rebill", on="2014-03-01")
    assert amounts(kind="debit_note") == {"excess_power": "250.00", "vat": "30.00"}


def test_a_first_partial_period_is_prorated_by_each_months_days(gt):
    load("charges", "tariff,concept,valid_from,value\nBTSS,fixed,2014-02-02,100", gt)
    user(gt, start="2014-01-25")
    read(gt, {"2014-01-25": 0, "2014-02-03": 10, "2014-03-01": 20})
    bill(gt)
    bill(gt, "2014-03")
    assert [amounts(period=date(2014, month, 1))["fixed"] for month in (2, 3)] == ["29.72", "100.00"]


def test_a_temporary_service_pays_its_installation_and_gets_its_materials_back(gt):
    dates = {"start": "2014-01-05", "end": "2014-02-18", "temporary": "sí"}
    user(gt, **dates, installation_budget="1000", materials_refund="400", municipality="Mixco")
    read(gt, {"2014-01-05": 0, "2014-02-05": 100, "2014-02-19": 110})
    bill(gt)
    assert amounts(number="F-000001") == {
        "fixed": "14.00",
        "energy": "150.00",
        "installation": "1000.00",
        "vat": "139.68",
        "lighting_levy": "16.40",
    }
    assert amounts(number="F-000002") == {
        "fixed": "7.00",
        "energy": "15.00",
        "materials_refund": "-400.00",
        "vat": "-45.36",
        "lighting_levy": "2.20",
    }


def test_unmetered_lighting_follows_the_inventory_day_by_day(gt):
    user(gt, tariff="AP", metering="unmetered", meter="", meter_digits="")
    load(
        "lamps",
        "contract,valid_from,lamp,count,watts\nU,2014-01-01,Sodio,10,100\nU,2014-02-15,sodio,0,100\nU,2014-02-15,LED,10,50",
        gt,
    )
    bill(gt, day=28)
    assert held(gt) == {"U": "The parameter lamp_hours has no value on 2014-02-01."}
    load("parameters", "name,valid_from,value\nlamp_hours,2014-01-01,12", gt)
    bill(gt, day=28)
    assert amounts() == {"energy": "434.15", "vat": "52.10"}  # 14 × 12 + 14 × 6 = 252 kWh at 1.722832
    assert run(gt, "verify").faults == 0


def test_a_new_power_counts_from_its_day_and_a_new_tariff_from_the_next_period(gt):
    user(gt, **DEMAND)
    user(gt, tariff="BTDFP", contracted_kw="51", valid_from="2014-01-26")
    a_month(gt)
    read(gt, {"2014-03-05": {"kwh": 2000, "kw_max": 10}})
    bill(gt)
    bill(gt, "2014-03")
    assert amounts(number="F-000001")["contracted_power"] == "2026.32"  # (21 × 20 + 10 × 51) ÷ 31 = 30 kW at BTDP's
    assert amounts(number="F-000002")["contracted_power"] == "2844.46"  # 51 × 55.773787


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"contracted_kw": "11.5"}, "above 11 kW a user needs a demand tariff"),
        ({"tariff": "BTDP", "contracted_kw": "11"}, "needs a contracted power above 11 kW"),
        ({"metering": "unmetered"}, "only street lighting"),
        ({"temporary": "yes", "end": "2013-12-31"}, "must last under a year"),
        ({"installation_budget": "5"}, "only a temporary service"),
        ({"tax_id": "1000000-4"}, "is not a NIT"),
        ({"meter": ""}, "needs its meter"),
    ],
)
def test_a_contract_outside_the_pliegos_classes_is_refused(gt, changes, message):
    assert message in refusal("contracts", contract(**changes), gt)


class TestLocks:
    SWORN = {"change_exception": "sworn_request", "change_evidence": "Request 1"}

    @pytest.fixture(autouse=True)
    def started(self, gt):
        user(gt, **DEMAND)

    def change(self, day, **terms):
        return contract(**DEMAND | terms, valid_from=day)

    def test_a_tariff_holds_six_months_from_the_start_and_from_each_change(self, gt):
        assert "cannot change until 2013-07-01" in refusal("contracts", self.change("2013-06-30", tariff="BTH"), gt)
        load("contracts", self.change("2013-07-01", tariff="BTH"), gt)
        assert "cannot change until 2014-01-01" in refusal("contracts", self.change("2013-12-31"), gt)

    @pytest.mark.parametrize("exception", ["sworn_request", "utility_finding"])
    def test_an_exception_needs_its_evidence_and_serves_one_change(self, gt, exception):
        excepted = {"tariff": "BTH", "change_exception": exception}
        assert "«change_evidence»" in refusal("contracts", self.change("2013-02-01", **excepted), gt)
        load("contracts", self.change("2013-02-01", **excepted, change_evidence="Letter 1"), gt)
        assert "cannot change until 2013-08-01" in refusal("contracts", self.change("2013-03-01"), gt)

    def test_the_power_and_the_peak_class_have_no_exception(self, gt):
        load("contracts", self.change("2013-02-01", tariff="BTDFP", contracted_kw="30", **self.SWORN), gt)
        again = refusal("contracts", self.change("2013-07-31", **self.SWORN), gt)
        assert "peak class cannot change again until 2013-08-01" in again
        assert "power cannot change again until 2013-08-01" in again


@pytest.mark.parametrize(("kwh", "best", "saving"), [(4464, "BTDP", "0.00"), (1000, "BTDFP", "415.12")])
def test_the_review_classes_by_load_factor_and_tells_the_saving(gt, kwh, best, saving):
    # 4,464 ÷ (10 kW × 744 h) is exactly 0.6. 1,000 kWh on BTDFP is 677.86 + 1,063.76 + 324.68 + 1,115.48 + VAT 381.81.
    user(gt, **DEMAND)
    a_month(gt, kwh=kwh)
    bill(gt)
    assert tariff_review.is_due(gt, date(2014, 2, 21))
    tariff_review.review(gt, date(2014, 2, 21))
    advice = Advice.objects.get()
    assert (advice.peak_class, advice.best, str(advice.saving)) == (best, best, saving)
    assert [tariff_review.is_due(gt, date(2014, 4, day)) for day in (20, 21)] == [False, True]
    read(gt, {"2014-03-05": {"kwh": 2 * kwh, "kw_max": 10}})
    bill(gt, "2014-03")
    first, second = (text_of(pdf_of(each)) for each in Document.objects.order_by("pk"))
    assert "Su consumo" not in first
    assert ("habría costado Q415.12 menos en BTDFP" if best == "BTDFP" else "ninguna tarifa a su alcance") in second


def test_beat_starts_a_review_that_is_due_once(gt, time_machine):
    user(gt, **DEMAND)
    a_month(gt)
    bill(gt)
    time_machine.move_to("2014-03-01 18:00 +0000")
    for _ in range(2):
        tasks.start_daily_work()
    assert Advice.objects.get().review_date == date(2014, 3, 1)


def test_a_household_invoice_is_one_page_with_its_readings_and_history(gt):
    user(gt, municipality="Mixco")
    read(gt, {date(2013 + n // 12, n % 12 + 1, 5): 100 * n for n in range(14)})
    bill(gt)
    pdf = pdf_of(Document.objects.get())
    assert len(PdfReader(io.BytesIO(pdf)).pages) == 1
    for expected in (
        "Tarifa Social (BTSS)",
        "05/01/2014 · 1,200",
        "Historial de consumo",
        "02/13",
        "Total de esta factura Q200.08",
    ):
        assert expected in text_of(pdf)
