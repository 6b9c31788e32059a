"""Rows beside a regime's own lines, and new tariffs under its rules."""

from datetime import date
from decimal import Decimal

import pytest

from billing.documents.presentation import pdf_of
from billing.models import Document, DocumentLine
from billing.rating import quotes
from core.models import Utility
from tests.acts import amounts, held, load, pay, person, refusal, run, text_of, words
from tests.regimes.co_creg import example as retail
from tests.regimes.custom.example import line, write
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mexico.example import certify, stamped
from tests.regimes.mx_gas import example as gas_example


@pytest.fixture
def shown(english):
    """Opens each document of a utility in every way, and verifies them all."""

    def open_all(utility):
        client = english(person("ana", utility, "analyst"))
        for document in Document.objects.filter(utility=utility):
            assert "no longer gives" not in words(client.get(f"/documents/{document.pk}/"))
            assert document.number in text_of(pdf_of(document))
            for position in range(1, document.line_count + 1):
                assert "Formula" in words(client.get(f"/documents/{document.pk}/lines/{position}/"))
        assert run(utility, "verify").findings == []

    return open_all


def test_guatemalas_vat_takes_taxed_rows_and_its_levy_only_those_that_are_revenue(gt, shown):
    rows = line("meter", "10"), line("aid", "-20", payee="INDE"), line("stamp", "line[vat]", "0.5", taxed="no")
    write(gt, *rows, tariff="BTSS", since="2014-01-01")
    distribution.user(gt, municipality="Mixco")
    distribution.read(gt, {"2014-01-05": 0, "2014-02-05": 100})
    distribution.bill(gt)
    # 14 + 150 + 10 is revenue. VAT is on that less 20.
    expected = {"fixed": "14.00", "energy": "150.00", "meter": "10.00", "aid": "-20.00", "vat": "18.48"}
    assert amounts() == expected | {"lighting_levy": "17.40", "stamp": "9.24"}
    stated = {"tariff": "BTS", "kwh": Decimal(100), "municipality": "Mixco"}
    assert quotes.quote(gt, date(2014, 2, 20), stated).total == Document.objects.get().total
    shown(gt)


def test_a_guatemalan_line_cites_the_2014_pliego_only_for_its_own_prices(gt):
    prices = "BTS,fixed,2026-01-01,11,CNEE-999-2026\nBTS,energy,2026-01-01,1.5,"
    load("charges", f"tariff,concept,valid_from,value,source\n{prices}", gt)
    distribution.user(gt, municipality="Mixco")
    distribution.read(gt, {"2014-01-05": 0, "2014-02-05": 400})
    distribution.user(gt, "V")
    distribution.read(gt, {"2026-01-05": 0, "2026-02-05": 400}, "MV")
    distribution.bill(gt)
    distribution.bill(gt, "2026-02")
    assert list(DocumentLine.objects.exclude(concept="vat").values_list("clause", flat=True)) == [
        "CNEE-43-2014 §34",
        "CNEE-43-2014 §35",
        "Tasa municipal, desde el 01/02/2014",
        "CNEE-999-2026",
        "Tarifa BTS, desde el 01/01/2026",
    ]


def test_a_colombian_retailer_may_replace_the_allowance_and_write_a_tariff_on_the_unit_cost(co, shown):
    write(co, {"concept": "allowance", "kind": "working", "quantity": "50"}, tariff="E3")
    write(co, line("energy", "kwh", "unit_cost * 0.5"), tariff="RIEGO")
    for code, tariff in (("U", "E3"), ("R", "RIEGO")):
        retail.user(co, code, tariff=tariff)
        retail.used(co, 100, f"M{code}")
    retail.bill(co)
    # Stratum 3 is spared 15% of 800, on 50 kWh.
    assert amounts(contract__code="U") == {"energy": "80000.00", "subsidy": "-6000.00"}
    assert amounts(contract__code="R") == {"energy": "40000.00"}
    assert quotes.quote(co, date(2025, 2, 22), {"tariff": "RIEGO", "kwh": Decimal(100)}).total == 40000
    shown(co)


def test_gas_rows_go_by_day_and_a_true_up_bills_them_only_the_rest(gas, shown):
    write(gas, line("fund", "m3", "", taxed="no", payee="Fondo"), tariff="*")
    write(gas, line("gas", "gj", "100"), tariff="PLANA")
    load("charges", "tariff,concept,valid_from,value\n*,fund,2024-01-01,1\n*,fund,2024-01-25,4", gas)
    for code, tariff in (("U", "RES"), ("P", "PLANA")):
        gas_example.user(gas, code, tariff=tariff)
        gas_example.read(gas, {"2024-01-05": 0, "2024-02-04": 300, "2024-04-04": 1000}, f"M{code}")
        gas_example.miss(gas, "2024-03-05", meter=f"M{code}")
    gas_example.bill(gas, "2024-02")
    # 20 days at 1 and 10 at 4. 300 m³ are 9.6 GJ.
    assert amounts(contract__code="P") == {"gas": "960.00", "vat": "153.60", "fund": "600.00"}
    gas_example.bill(gas, "2024-03")
    gas_example.bill(gas, "2024-04")
    assert held(gas) == {}
    assert amounts(contract__code="U")["fund"] == amounts(contract__code="P")["fund"] == "3400.00"
    assert amounts(contract__code="P")["gas"] == "3200.00"
    shown(gas)


@pytest.mark.parametrize(
    ("columns", "values", "message"),
    [
        ("", "", "column «country»"),
        (",country", ",ZZ", "two-letter ISO code"),
        (",country", ",FR", "three-letter ISO code"),
        (",country,currency", ",FR,EUR", "column «time_zone»"),
        (",country", ",GT", "is not a valid NIT"),
    ],
)
def test_a_utility_with_no_regime_states_its_country(db, columns, values, message):
    assert message in refusal("utilities", f"code,name,tax_id,regime{columns}\nX,X,123-4,custom{values}")


def test_its_country_gives_it_a_currency_a_clock_and_a_way_to_write_money(db):
    load("utilities", "code,name,tax_id,regime,country\nX,X,1,custom,cl")
    utility = Utility.objects.get()
    assert (utility.currency, utility.time_zone) == ("CLP", "America/Santiago")
    assert utility.style.money(Decimal("1234.5")) == "$1.234,50"
    assert "cannot change its currency" in refusal("utilities", "code,name,tax_id,regime,currency\nX,X,1,custom,USD")


def test_a_gas_true_up_gives_back_what_blocks_charged_on_an_estimate(gas, shown):
    rows = line("low", "block(m3, 0, 50)"), line("high", "max(0, m3 - 50)", "2", when="m3 > 50")
    write(gas, *rows, tariff="NEW", since="2018-01-01")
    gas_example.user(gas, tariff="NEW")
    gas_example.read(gas, {"2024-01-05": 0, "2024-02-05": 100, "2024-03-05": 200})
    gas_example.miss(gas, "2024-04-05")
    for month in ("02", "03", "04"):
        gas_example.bill(gas, f"2024-{month}")
    gas_example.read(gas, {"2024-05-05": 260})
    gas_example.bill(gas, "2024-05")
    assert amounts(period=date(2024, 4, 1)) == {"low": "50.00", "high": "100.00", "vat": "24.00"}
    # Both months together used 60 m³, all in the first block: 60 − 150, and 16% of that.
    assert amounts(period=date(2024, 5, 1)) == {"high": "-100.00", "low": "10.00", "vat": "-14.40"}
    assert run(gas, "rebill", on="2024-05-25").documents == 0
    shown(gas)


@pytest.mark.parametrize("paid", ["50", None])
def test_a_payment_of_a_gas_bill_with_an_untaxed_line_gets_its_complement(gas, paid):
    certify(gas, generic_by_default=True)
    write(gas, line("levy", "10", taxed="no"), tariff="RES", since="2018-01-01")
    gas_example.user(gas)
    gas_example.read(gas, {"2024-01-05": 0, "2024-02-05": 101})
    gas_example.bill(gas, "2024-02")
    pay(gas, "U", "2024-02-21", paid or Document.objects.get().total)
    assert [each.state for each in stamped(gas)] == ["stamped", "stamped"]
