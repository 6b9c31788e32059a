import io
import re
import zipfile
from datetime import date

import pytest

from billing.documents.presentation import pdf_of
from billing.explain.line_explanation import explain
from billing.models import Document
from billing.rating import quotes
from billing.rating.rater import RATERS, rate_all
from core.imports.revisions import latest_revision
from core.values.messages import Refused
from customers.models import Contract
from customers.selection import facts_of
from reports import filing
from reports.board import filing_status_of, filing_statuses
from reports.framework import REPORTS
from tests.acts import amounts, held, load, notices, person, refusal, run, text_of, words
from tests.regimes.mx_gas import example
from tests.regimes.mx_gas.example import bill, miss, read, user

MAY = date(2024, 5, 1)


def test_each_day_takes_its_own_calorific_value_price_and_charge(gas):
    """10 m³ a day: 10 days of April at 0.32 GJ, and 20 of May at 10 × 0.8 × 0.0375 = 0.3 GJ."""
    user(gas)
    own = "calorific_value,,2024-05-01,0.0375\ngas_price,acquisition,2024-05-01,70\ngas_price,storage,2024-05-01,3"
    load("parameters", f"name,scope,valid_from,value\n{own}", gas)
    load("charges", "tariff,concept,valid_from,value\nRES,service,2024-05-11,80\nRES,distribution,2024-05-11,110", gas)
    read(gas, {"2024-04-21": 100, "2024-05-21": 400})
    bill(gas, "2024-05", 22)
    assert amounts() == {
        "gas_acquisition": "612.00",  # 3.2 × 60 + 6 × 70
        "gas_transport": "184.00",
        "gas_storage": "18.00",
        "distribution": "950.00",  # 6.2 × 100 + 3 × 110
        "service": "60.00",  # (20 × 50 + 10 × 80) ÷ 30
        "vat": "291.84",
    }


@pytest.mark.parametrize(
    ("cycle", "closing", "distribution", "service"),
    [
        # 32 GJ. The first 10 GJ a month are at 100, and the rest at 40.
        ("monthly", "2024-05-01", "1880.00", "50.00"),
        ("bimonthly", "2024-05-31", "2480.00", "100.00"),
        ("fortnightly", "2024-04-16", "1580.00", "25.00"),
    ],
)
def test_blocks_and_the_service_charge_follow_the_cycle(gas, cycle, closing, distribution, service):
    user(gas, cycle=cycle, use="commercial")
    load("charges", "tariff,concept,above,valid_from,value\nRES,distribution,10,2018-01-01,40", gas)
    read(gas, {"2024-04-01": 0, closing: 1000})
    run(gas, "bill", closing[:7], on="2024-06-01")
    assert (amounts()["distribution"], amounts()["service"]) == (distribution, service)


def test_five_more_after_98_put_two_in_a_block_of_100_and_three_in_the_next(gas):
    load("charges", "tariff,concept,above,valid_from,value\nRES,distribution,100,2018-01-01,40", gas)
    for code, gj in (("A", 98), ("B", 103)):
        user(gas, code, use="commercial", pressure_factor="1")
        read(gas, {"2024-04-01": 0, "2024-05-01": gj * 25}, f"M{code}")
    run(gas, "bill", "2024-05", on="2024-05-02")
    assert [amounts(contract__code=code)["distribution"] for code in "AB"] == [
        "9800.00",
        f"{9800 + 2 * 100 + 3 * 40}.00",
    ]


def test_a_negotiated_price_never_passes_the_lists_and_is_reported_but_not_published(gas, client):
    load(
        "charges",
        "tariff,concept,valid_from,value\nCONV-1,distribution,2024-01-01,90\nCONV-1,service,2024-01-01,55",
        gas,
    )
    user(gas, negotiated_tariff="CONV-1")
    user(gas, "V", negotiated_tariff="CONV-2")
    for meter in ("MU", "MV"):
        read(gas, {"2024-04-05": 0, "2024-05-05": 100}, meter)
    bill(gas, "2024-05")
    assert (amounts()["distribution"], amounts()["service"]) == ("288.00", "50.00")
    assert "CONV-2" in held(gas)["V"]
    agreed, billed = REPORTS["negotiated_tariffs"].tables(gas, "2024-T2", MAY)
    assert [tuple(map(str, row[-2:])) for row in agreed.rows] == [("55", "50"), ("90", "100")]
    assert [tuple(map(str, row[-3:])) for row in billed.rows] == [
        ("1", "50.0000", "50.00"),
        ("3.2", "90.0000", "288.00"),
    ]
    listed, prices = REPORTS["price_list"].tables(gas, "2024", MAY)
    assert [row[2] for row in prices.rows] == [60, 20]
    assert {row[0] for row in listed.rows} == {"RES", "IND"}
    gas.publishes_tariffs = True
    gas.save()
    public = words(client.get(f"/tariffs/{gas.code}/"))
    assert "RES" in public
    assert "CONV" not in public


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cycle": "fortnightly"}, "never for homes"),
        ({"pressure_factor": ""}, "Where no correction applies"),
        ({"modality": "transport", "meter": ""}, "a value is required"),
        ({"negotiated_tariff": "X"}, "starts with CONV-"),
    ],
)
def test_terms_that_the_regulation_does_not_allow_are_refused(gas, changes, cause):
    assert cause in refusal("contracts", example.contract(**changes), gas)


def test_the_invoice_carries_items_a_to_y(gas):
    user(gas, address="Casa Tres 3")
    own = "gas_price,storage,2024-01-01,3\ngas_price,marketing,2024-01-01,4\nhedge_adjustment,,2024-01-01,-1.5"
    load("parameters", f"name,scope,valid_from,value\n{own}\ngas_price,acquisition,2024-05-01,70.25", gas)
    read(gas, {f"{2023 + n // 12}-{n % 12 + 1:02}-21": 1000 + 311 * n for n in range(3, 17)})
    load("one_offs", "contract,amount,reason,additional\nU,200,Revisión de estufa,yes", gas)
    bill(gas, "2024-05", 22)
    miss(gas, "2024-06-21")
    bill(gas, "2024-06", 22)
    real, estimated = Document.objects.order_by("pk")
    text = text_of(pdf_of(real))
    items = {
        "a": "Gas GAS RFC GMU100101AB1 Calle Uno 1 Toluca",
        "b": "Usuaria RFC XAXX010101000 Casa Tres 3",
        "c": "Tipo de usuario Residencial",
        "d": "21/04/2024 al 20/05/2024",
        "e": "Fecha límite de pago: 06/06/2024",
        "f, g, h, i, j": "MU 21/04/2024 · 5,665 21/05/2024 · 5,976 311 0.8 248.8",
        "k": "últimos doce meses",
        "l, m, n, o, p, q, in April": "21/04 – 30/04 0.04 3.3173 60 20 3 4 −1.5 100 25 75 50",
        "l, m, n, o, p, q, in May": "01/05 – 20/05 0.04 6.6347 70.25 20 3 4 −1.5 100 25 75 50",
        "r": f"Total de esta factura ${real.total:,}",
        "r, VAT": "IVA LIVA art. 1",
        "t": "Servicios adicionales, ajenos al suministro Servicios adicionales TCPS §1.6.7",
        "u": "expedición: Calle Uno 1 Toluca, 22/05/2024",
        "v": "Atención a clientes: Plaza Dos 2. Tel. 722 111",
        "w": "Fugas y urgencias: 800 999",
        "x": "Fecha de corte si no paga 07/06/2024",
        **{
            f"y, {name}": f"Gas: {name} TCPS"
            for name in ("adquisición", "transporte", "almacenamiento", "comercialización")
        },
        "y": "Distribución TCPS §1.6.2.3",
    }
    assert [item for item, expected in items.items() if expected not in text] == [], text
    assert len(re.findall(r"\b311\b", text)) >= 13, "k: a bar for each month"
    assert "ESTIMADO" not in text, "s"
    assert "CONSUMO ESTIMADO" in text_of(pdf_of(estimated)), "s"


def test_a_true_up_rates_the_whole_span_less_the_estimate_and_its_file_says_how(gas, english):
    user(gas)
    load("parameters", "name,scope,valid_from,value\npass_through,Derechos,2024-01-01,5", gas)
    read(gas, {"2024-03-01": 0, "2024-04-01": 500})
    miss(gas, "2024-05-01")
    bill(gas, "2024-05")
    assert amounts(period=MAY)["gas_acquisition"] == "960.00"
    load("parameters", "name,scope,valid_from,value\ngas_price,acquisition,2024-05-01,90", gas)
    read(gas, {"2024-05-31": 700})
    bill(gas, "2024-05", 31)
    true_up = Document.objects.latest("pk")
    # 200 m³ are 6.4 GJ, half in each month, against 16 GJ estimated.
    assert amounts(pk=true_up.pk) == {
        "gas_acquisition": "-480.00",
        "gas_transport": "-192.00",
        "distribution": "-960.00",
        "pass_through": "-48.00",
        "service": "50.00",
        "vat": "-260.80",
    }
    assert "less 500 m³ already billed: −300 m³" in notices(pk=true_up.pk)
    assert explain(true_up, 1)["worked"] == "3.2 × 60 + 3.2 × 90 − 960"
    assert (run(gas, "rebill", on="2024-06-02").documents, run(gas, "verify").faults) == (0, 0)

    package = english(person("inspector", gas, "regulator")).get(f"/mx_gas/estimates/{true_up.pk}/").getvalue()
    archive = zipfile.ZipFile(io.BytesIO(package))
    assert archive.namelist() == ["expediente.pdf", "expediente.xlsx", "F-000001.pdf", "F-000002.pdf"]
    text = text_of(archive.read("expediente.pdf"))
    assert all(each in text for each in ("Sin acceso", "El periodo anterior", "480.00 960.00 −480.00")), text

    by_cost = REPORTS["pass_through"].tables(gas, "2024", MAY)[0]
    assert [str(amount) for _, amount in by_cost.rows] == ["32.00", "0.00", "32.00"]
    for each in filing_statuses(utility=gas, today=date(2024, 12, 1)):
        assert filing.make_package(standing=each, author=None).missing == []
    with pytest.raises(Refused):
        filing_status_of(utility=gas, report=REPORTS["negotiated_tariffs"], subject="2024-T2", today=MAY)


def test_a_first_estimate_takes_the_zones_profile_and_a_second_running_is_held(gas):
    user(gas)
    user(gas, "V", zone="Otra")
    for meter in ("MU", "MV"):
        read(gas, {"2024-04-01": 0}, meter)
        miss(gas, "2024-05-01", "2024-06-01", meter=meter)
    bill(gas, "2024-05")
    # Toluca's 68 m³ a bimester: 34 × 0.032 × 100.
    assert amounts()["distribution"] == "108.80"
    assert "load_profile (Otra/residential)" in held(gas)["V"]
    bill(gas, "2024-06")
    assert "no two estimates running" in held(gas)["U"]


@pytest.mark.parametrize(
    ("corrected", "day", "total"),
    [(200, "2024-11-05", "668.16"), (200, "2024-11-06", None), (0, "2026-01-01", "-668.16")],
)
def test_a_debit_reaches_back_six_months_and_a_credit_for_ever(gas, corrected, day, total):
    user(gas)
    read(gas, {"2024-04-05": 0, "2024-05-05": 100})
    bill(gas, "2024-05")
    read(gas, {"2024-05-05": corrected})
    run(gas, "rebill", on=day)
    assert [str(note.total) for note in Document.objects.exclude(kind="invoice")] == ([total] if total else [])


def test_the_calculator_bills_as_a_run_does(gas):
    stated = {"tariff": "RES", "m3": 100, "pressure_factor": "0.8", "cycle": "bimonthly"}
    # 3.2 GJ × 180 + 2 × 50, and VAT.
    assert str(quotes.quote(gas, MAY, stated).total) == "784.16"


@pytest.mark.parametrize(
    ("missed", "dials"),
    [
        (["2024-05-01"], {"2024-05-03": 1000}),
        (["2024-05-01", "2024-05-03"], {}),
        (["2024-04-15"], {"2024-05-01": 1000}),
    ],
    ids=["a second visit that reads", "a second visit that fails", "a stray visit"],
)
def test_no_visit_adds_a_service_charge_to_the_months_own(gas, missed, dials):
    user(gas)
    read(gas, {"2024-03-01": 0, "2024-04-01": 500, "2024-06-01": 1500} | dials)
    miss(gas, *missed)
    for period in ("2024-05", "2024-06"):
        bill(gas, period, 20)
    assert (amounts()["service"], Document.objects.count(), held(gas)) == ("100.00", 2, {})


def test_households_that_use_the_same_volume_keep_their_own_terms_and_readings(gas):
    """100 m³ are 3.2 GJ at a pressure factor of 0.8, and 4 GJ at 1. Distribution costs 100 a GJ."""
    for code, factor, dial in (("A", "0.8", 0), ("B", "0.8", 500), ("C", "1", 0)):
        user(gas, code, pressure_factor=factor)
        read(gas, {"2024-04-01": dial, "2024-05-01": dial + 100}, f"M{code}")
    contracts = facts_of(Contract.objects.order_by("code"))
    asked = {"utility": gas, "revision": latest_revision()}
    due = RATERS["mx_gas"].due(contracts=contracts, month=MAY, issue_date=date(2024, 5, 2), **asked)
    lines = [line for each in rate_all(subjects=due, **asked) for line in each.lines if line.concept == "distribution"]
    assert [line.amount for line in lines] == [320, 320, 400]
    meters = [re.findall(r"\bM[ABC]\b", str(line.explain().tables)) for line in lines]
    assert meters == [["MA"], ["MB"], ["MC"]]


def test_a_tariff_written_in_another_case_takes_the_price_lists_spelling(gas):
    user(gas, tariff="res")
    assert Contract.objects.get().terms.get().tariff == "RES"
    assert load("contracts", example.contract(tariff="Res"), gas).batch.changed == 0
