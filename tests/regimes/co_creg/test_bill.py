from datetime import date
from decimal import Decimal

import pytest

from billing.documents.presentation import pdf_of
from billing.explain.line_explanation import explain
from billing.models import Document
from billing.rating import quotes
from core.values.periods import Period
from core.values.wording import say
from regimes.co_creg import billed
from regimes.co_creg.costs import minimum
from tariffs.formulas import parse
from tests.acts import amounts, held, load, refusal, run, text_of
from tests.regimes.co_creg.example import bill, contract, costs, enter, hour_file, read, used, user


@pytest.mark.parametrize(
    ("terms", "kwh", "kvarh", "expected"),
    [
        ({"tariff": "E1", "altitude_m": 999}, 200, 0, {"energy": 160000, "subsidy": -173 * 480}),
        ({"tariff": "E1", "altitude_m": 1000}, 200, 0, {"energy": 160000, "subsidy": -130 * 480}),
        ({"tariff": "E2", "altitude_m": 0, "subnormal": "yes"}, 200, 0, {"energy": 160000, "subsidy": -184 * 400}),
        ({"tariff": "E3"}, 2, 0, {"energy": 1600, "subsidy": -240}),
        ({"tariff": "E3"}, 100, 70, {"energy": 80000, "reactive": 16000, "subsidy": -120 * 120}),
        ({"tariff": "E4"}, 100, 50, {"energy": 80000}),
        ({"tariff": "E5"}, 0, 0, {"energy": 0}),
        ({"tariff": "COM", "exempt": "no"}, 100, 60, {"energy": 80000, "reactive": 8000, "contribution": 17600}),
        ({"tariff": "COM", "exempt": "yes"}, 100, 0, {"energy": 80000}),
        ({"tariff": "PRO"}, 100, 0, {"energy": 80000, "contribution": 16000}),
        ({"tariff": "ALP"}, 100, 0, {"energy": 80000}),
        ({"tariff": "IND", "water_utility": "yes"}, 100, 0, {"energy": 80000, "contribution": 8000}),
        ({"tariff": "IND"}, 100, 0, {"energy": 80000, "contribution": 16000}),
        ({"tariff": "IND", "exempt": "yes"}, 100, 0, {"energy": 80000}),
        ({"tariff": "OFI"}, 100, 0, {"energy": 80000}),
    ],
)
def test_each_stratum_and_sector(co, terms, kwh, kvarh, expected):
    user(co, **terms)
    used(co, kwh)
    used(co, kvarh, register="kvarh")
    bill(co)
    assert amounts() == {concept: f"{amount}.00" for concept, amount in expected.items()}


def test_each_explanation_works_out_to_its_line_and_the_invoice_shows_components_subsidy_and_history(co):
    costs(co, ("2025-02", Decimal("777.77"), "2025-02-01"), COT="1.5")
    load("charges", "tariff,concept,valid_from,value\nE1,fixed,2025-01-01,900\nE1,fixed,2025-02-15,500", co)
    enter(co, minimum_charge=99000, demand_loss="0.3")
    user(co, tariff="E1")
    used(co, 101)
    used(co, 60, register="kvarh")
    bill(co)
    # 110.5 kWh × (779.27 − 326.40).
    assert amounts() == {
        "energy": "78706.27",
        "reactive": "7403.07",
        "subsidy": "-50042.14",
        "fixed": "900.00",
        "minimum": "62032.80",
    }
    document = Document.objects.get()
    for position in range(1, 6):
        shown = explain(document, position)
        arithmetic = shown["worked"].replace(".", "").replace(",", ".")
        assert parse(arithmetic).evaluate(None) == shown["fresh"].exact
    text = text_of(pdf_of(document))
    for expected in (
        "277,77 50",
        "779,27",
        "Hasta 130 kWh se facturan a 326,4",
        "$50.042,14",
        "Historial de consumo",
        "segunda mano",
    ):
        assert expected in text


def test_a_level_with_no_published_cost_holds_only_its_own_bills(co):
    costs(co, ("2025-01", 700, ""), level=2)
    for code, level in (("U", 1), ("V", 2)):
        user(co, code, level=level)
        used(co, 10, f"M{code}")
    assert bill(co).documents == 1
    assert "Level 2 had no published tariff" in held(co)["V"]


def test_a_debit_lapses_five_months_after_the_invoice_and_a_credit_never(co):
    user(co)
    used(co, 100)
    bill(co)
    for kwh, day, total in (
        (110, "2025-07-22", "88000.00"),
        (120, "2025-07-23", "88000.00"),
        (90, "2026-07-23", "72000.00"),
    ):
        used(co, kwh)
        run(co, "rebill", on=day)
        assert amounts() == {"energy": total}


def test_bands_weigh_d_by_the_levels_curve_and_g_by_the_retailers(co):
    user(co, tariff="IND", exempt="yes", pricing="bands")
    for band, kwh in (("punta", 10), ("intermedia", 100), ("valle", 1000)):
        used(co, kwh, register=f"kwh_{band}")
    bill(co)
    assert "no hourly costs for 2025-01" in held(co)["U"]
    assert "lack the hours 24" in refusal("hourly_costs", hour_file(hours=range(1, 24)), co)
    load("hourly_costs", hour_file(), co)
    bill(co)
    # At the peak G is 475 and D 270, so the CU is 995.
    assert amounts() == {"energy": f"{10 * 995 + 100 * 800 + 1000 * 700}.00"}


@pytest.mark.parametrize(("pricing", "peak"), [("hourly", 910 * 8 + 1050 * 4), ("bands", 995 * 12)])
def test_an_interval_meter_pays_each_hour_or_band_its_own_price(co, pricing, peak):
    load("hourly_costs", hour_file(), co)
    user(co, tariff="OFI", pricing=pricing, metering="interval", start="2025-02-28")
    rows = (f"MU,2025-02-28 {n // 4:02}:{n % 4 * 15:02},{2 if n // 4 == 18 else 1}" for n in range(96))
    load("intervals", "\n".join(["meter,start,kwh", *rows]), co)
    run(co, "bill", "2025-02", on="2025-03-02")
    assert amounts() == {"energy": f"{peak + 16 * 700 + 72 * 800}.00"}
    assert explain(Document.objects.get(), 1)["tables"]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"tariff": "E1", "altitude_m": ""}, "«altitude_m»: a value is required"),
        ({"tariff": "E2", "pricing": "bands"}, "one price for all hours"),
        ({"pricing": "hourly"}, "needs an interval meter"),
        ({"tax_id": "842052693-2"}, "right check digit"),
    ],
)
def test_a_contract_that_cannot_be_billed_is_refused(co, terms, cause):
    assert cause in refusal("contracts", contract(**terms), co)


def test_only_a_loss_of_over_a_fifth_raises_bills_to_the_updated_base_cost(co):
    enter(co, Cf0=8000, IPC1=100)
    user(co, tariff="E1")
    read(co, {f"2025-{month:02}-21": dial for month, dial in enumerate((0, 90, 190, 300, 380, 385), 1)})
    for month in range(2, 6):
        bill(co, f"2025-{month:02}")
    may = date(2025, 5, 1)
    june = date(2025, 6, 1)
    assert minimum.work_out(co, may, None, june).records == ()
    records = minimum.work_out(co, may, Decimal(79), june).records
    assert [each["value"] for each in records] == [10000, Decimal("0.21")]
    load("parameters", "\n".join([",".join(records[0]), *(",".join(map(str, each.values())) for each in records)]), co)
    bill(co, "2025-06")
    assert amounts(period=june) == {"energy": "4000.00", "subsidy": "-2400.00", "minimum": "8400.00"}
    assert "must be more than 0.2" in refusal("parameters", "name,valid_from,value\ndemand_loss,2025-01-01,0.2", co)


def test_the_quarters_balance_sets_subsidies_against_contributions_and_a_note_counts_when_issued(co):
    for code, tariff in (("U", "E1"), ("V", "E6"), ("W", "E4")):
        user(co, code, tariff=tariff)
        used(co, 100, f"M{code}")
    bill(co)
    used(co, 110, "MV")
    run(co, "rebill", on="2025-04-02")
    results = [billed.balance(co, Period(date(2025, month, 1), date(2025, month + 3, 1)))[0].rows for month in (1, 4)]
    assert [[(say(label), amount) for label, amount in rows] for rows in results] == [
        [("Subsidies", 48000), ("Contributions", 16000), ("Deficit", 32000)],
        [("Subsidies", 0), ("Contributions", 1600), ("Surplus", 1600)],
    ]


def test_the_calculator_rates_as_a_bill_does(co):
    day = date(2025, 3, 1)
    stated = dict.fromkeys(each.name for each in quotes.columns(co, day))
    assert (
        quotes.quote(co, day, stated | {"tariff": "E1", "kwh": Decimal(200), "altitude_m": 999}).total
        == 160000 - 173 * 480
    )
