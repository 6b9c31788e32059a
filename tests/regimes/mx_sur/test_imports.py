import csv
from datetime import date
from decimal import Decimal

import pytest

from core.imports.revisions import latest_revision
from core.models import Batch
from core.values.wording import say
from customers.models import Contract, Terms
from regimes.mx_sur import stored
from regimes.mx_sur.models import MarketCost, Node, PriceDay, SettledDay
from regimes.mx_sur.rules.other_costs import TABLA_2
from tests.acts import SHARED_DATA, amounts, load, needs_shared_data, person, refusal, run
from tests.regimes.mx_sur import example
from tests.regimes.mx_sur.example import contract

DAILY = """Precios de Energia en Nodos Distribuidos del MTR (Calculo ExPost)
Sistema Interconectado Baja California
Fecha: 04/Enero/2017
Hora,Zona de Carga,Precio Zonal  ($/MWh),Componente energia  ($/MWh),
1,Ensenada,-.7,9
"""
CATALOGUE = """,,NODOP
SISTEMA,CENTRO DE CONTROL REGIONAL,CLAVE,ZONA DE CARGA,GERENCIA DIVISIONAL DE DISTRIBUCIÓN
SIN,OCCIDENTAL,03AAA-115,LEON,BAJIO
SIN,OCCIDENTAL,03BBB-115,LEON,BAJIO
SIN,CENTRAL,01CCC-85,MIXTA,VALLE DE MEXICO SUR
SIN,CENTRAL,01DDD-85,MIXTA,CENTRO SUR
"""


def test_the_title_outranks_the_name_which_outranks_the_options(db):
    load("prices", DAILY, name="03-01-2017_SIN_MDA.csv", options={"market": "MDA"})
    load("prices", example.prices(1), name="BCS MDA.csv", options={"market": "MTR", "system": "SIN"})
    load("prices", example.prices(1), name="precios sin titulo.csv", options={"market": "MTR", "system": "BCA"})
    assert set(PriceDay.objects.values_list("system", "market", "node")) == {
        ("BCA", "MTR", "ENSENADA"),
        ("BCS", "MDA", "01AAA-115"),
        ("BCA", "MTR", "01AAA-115"),
    }
    daily = PriceDay.objects.get(node="ENSENADA")
    assert (daily.date, daily.prices[0], daily.file_rows[0]) == (date(2017, 1, 4), Decimal("-0.7"), 5)


def test_a_price_file_that_does_not_say_its_market_is_refused(db):
    assert "does not say this: Market" in refusal("prices", example.prices(1), name="BCS.csv")


def test_an_hour_that_the_day_does_not_have_is_refused(db):
    text = "Fecha,Hora,Nodo,Precio\n02/04/2017,24,07AAA-115,1"
    assert "row 2, column «Hora»: 2017-04-02 has 23 hours in system BCS" in refusal("prices", text, name="BCS MDA.csv")


def test_new_prices_from_the_browser_are_in_force_but_overriding_ones_wait(sur):
    analyst = person("analyst", sur, "analyst")
    fresh = load("prices", example.prices(5, node="01NEW-115"), sur, name="SIN MDA.csv", author=analyst).batch
    override = load("prices", example.prices(5), sur, name="SIN MDA.csv", author=analyst).batch
    assert (fresh.status, override.status) == ("in_force", "draft")
    run(sur, "bill", "2023-02")
    assert amounts() == example.BILL


def test_a_malformed_file_names_each_fault_and_changes_nothing(sur):
    before = SettledDay.objects.count(), Batch.objects.count()
    text = """contract,date,hour,settlement,mda_mwh,metered_mwh
L1,2023-02-27,1,1,0.5,0.7
L1,2023-02-30,2,1,0.5,0.7
L1,2023-02-27,3,1,0.5,abc
L9,2023-02-27,4,1,0.5,0.7
L1,2023-02-27,1,1,0.5,0.8
L1,2023-02-27,5,1,-1,0.8
"""
    assert refusal("settlements", text, sur).splitlines() == [
        "file.csv, row 3, column «date»: «2023-02-30» is not a date that exists, written YYYY-MM-DD or DD/MM/YYYY.",
        "file.csv, row 4, column «metered_mwh»: «abc» is not a number.",
        "file.csv, row 5, column «contract»: there is no contract «L9». Import it first.",
        "file.csv, row 6: it repeats row 2 with other values. Keep one of them.",
        "file.csv, row 7, column «mda_mwh»: -1 is less than the minimum, 0.",
    ]
    assert (SettledDay.objects.count(), Batch.objects.count()) == before


@pytest.mark.parametrize(
    "concept",
    [
        "Energía en el MDA",
        "Cargo por Potencia",
        "Tarifa de transmisión",
        "Operación del CENACE",
        "distribution",
        "Servicio Público de Distribución",
        "Liquidación de energía en el MDA",
    ],
)
def test_energy_capacity_and_regulated_tariffs_cannot_come_as_other_costs(sur, concept):
    text = f"date,settlement,concept,amount,supplier_mwh\n2023-02-27,0,{concept},1,100"
    assert "§4.1 leaves out" in refusal("market_charges", text, sur)


def test_every_concept_of_tabla_2_is_accepted_without_a_warning(sur):
    rows = "".join(f"2023-03-01,0,{concept.upper()},1,100\n" for concept in TABLA_2)
    batch = load("market_charges", f"date,settlement,concept,amount,supplier_mwh\n{rows}", sur).batch
    assert batch.warnings == []
    assert sorted(MarketCost.objects.filter(batch=batch).values_list("concept", flat=True)) == sorted(TABLA_2)


@pytest.mark.parametrize("node", ["03aaa-115", "León"])
def test_the_catalogue_fills_in_a_loads_system_region_and_division(sur, node):
    load("nodes", CATALOGUE)
    load("contracts", contract(contract="L2", node=node, system="", division="", control_region=""), sur)
    stated = Terms.objects.get(contract__code="L2").attributes
    assert (stated["system"], stated["control_region"], stated["division"]) == ("SIN", "Occidental", "Bajío")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"node": "MIXTA", "division": ""}, "«division»: the node catalogue does not give it for MIXTA"),
        ({"discount": "-0.05"}, "«discount»: -0.05 is less than the minimum"),
        ({"contracted_kw": ""}, "a load needs a contracted demand"),
        ({"tariff": "PDBT"}, "«PDBT» is not one of: GDMTO, GDMTH, DIST, DIT"),
        ({"tax_id": "HMU101301AB1"}, "is not an RFC"),
        ({"tax_id": "OTR100101AB1"}, "service S1 would have several customers"),
        ({"cycle": "bimonthly"}, "«bimonthly» is not one of: monthly"),
    ],
)
def test_a_load_that_cannot_be_billed_is_refused(sur, changes, message):
    load("nodes", CATALOGUE)
    assert message in refusal("contracts", contract(contract="L2", **changes), sur)
    assert Contract.objects.count() == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("vat,,2023-01-01,16", "16 is more than the maximum, 1"),
        ("capacity_price,SIN,2024-02-28,1", "Date it 1 January"),
        ("distribution,Jalisco,2023-01-01,1", "division/tariff"),
        ("uma,SIN,2023-01-01,1", "has no scope"),
        ("umma,,2023-01-01,1", "«umma» is not one of"),
    ],
)
def test_a_parameter_that_no_bill_could_use_is_refused(sur, row, message):
    assert message in refusal("parameters", f"name,scope,valid_from,value\n{row}", sur)


def test_a_capacity_cost_for_a_year_not_served_is_refused(sur):
    assert "L1 was not in service then" in refusal("capacity_costs", "contract,year,amount\nL1,2024,5", sur)


@needs_shared_data
def test_every_real_price_file_reads_as_its_own_rows_say(db):
    files = sorted((SHARED_DATA / "mx").glob("*/*.csv"))
    days = {"5_03-01": "2017-01-04", "5_19-06": "2017-06-20", "26_19-0": "2017-06-20", "Precios": "2017-06-12"}
    assert len(files) >= 31
    for path in files:
        load("prices", path.read_bytes(), name=path.name)
        rows = [row for row in csv.reader(path.read_text().splitlines()) if len(row) >= 6][1:]
        rows = [[days[path.name[:7]], *row] for row in rows] if path.parent.name == "daily" else rows
        found = stored.prices(
            nodes={row[2] for row in rows}, days=(date(2016, 1, 1), date(2018, 1, 1)), revision=latest_revision()
        )
        for day, hour, node, price, *_ in rows:
            key = (
                "BCS",
                "MTR" if "MTR" in path.name else "MDA",
                node,
                date.fromisoformat("-".join(day.split("/")[::-1])),
            )
            assert found[key][int(hour)][0] == [Decimal(price)], path.name
    assert len(PriceDay.objects.filter(date=date(2016, 10, 30))[0].prices) == 25


@needs_shared_data
def test_the_real_catalogue_loads(db):
    load("nodes", (SHARED_DATA / "mx/catalogue/NodosP.xlsx").read_bytes())
    node = Node.objects.get(code="07CAB-115")
    assert Node.objects.count() == 2589
    assert (node.system, node.control_region, node.load_zone) == ("BCS", "Baja California Sur", "LOS CABOS")


def test_a_corrected_node_takes_its_own_division(sur):
    load("nodes", CATALOGUE)
    header = "contract,customer,tax_id,tariff,start,service,voltage_kv,node"
    load("contracts", f"{header}\nL1,Hoteles Muñoz SA,HMU100101AB1,GDMTH,2023-02-27,S1,13.8,01CCC-85", sur)
    assert Terms.objects.get().attributes["division"] == "Valle de México Sur"


def test_a_restated_concept_is_the_same_whatever_its_punctuation(sur):
    header = "date,settlement,concept,amount,supplier_mwh\n"
    load("market_charges", f"{header}2023-02-27,0,Distribución de multas,1000,147", sur)
    restated = load("market_charges", f"{header}2023-02-27,1,Distribucion de multas.,2000,147", sur).batch
    run(sur, "bill", "2023-02")
    assert (amounts()["other_costs"], restated.changed) == ("270.00", 1)


def test_days_that_may_have_the_month_first_are_a_question(db):
    text = "Fecha,Hora,Nodo,Precio\n5/1/2017,1,07AAA-115,1\n5/2/2017,1,07AAA-115,1"
    assert "may have the month first" in refusal("prices", text, name="BCS MDA.csv")
    load("prices", text, name="BCS MDA.csv", dates="month-first")
    assert sorted(PriceDay.objects.values_list("date", flat=True)) == [date(2017, 5, 1), date(2017, 5, 2)]


def test_slips_that_are_not_errors_raise_warnings(sur):
    batches = [
        load("parameters", "name,scope,valid_from,value\ndistribution,Jalsco/GDMTH,2023-01-01,1", sur).batch,
        load("contracts", contract(voltage_kv="400"), sur).batch,
        load("contracts", contract(valid_from="2023-02-28", discount="0.1"), sur).batch,
        load("prices", example.prices(1), name="MDA SIN TITULO.csv", options={"system": "BCS"}).batch,
    ]
    expected = (
        "not a usual scope",
        "400 kV is unusual",
        "applies from the next month",
        "SIN, which counts instead of BCS",
    )
    for batch, text in zip(batches, expected, strict=True):
        assert text in " ".join(map(say, batch.warnings))
