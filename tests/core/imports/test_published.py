"""Files as their publishers give them. Expected values are read off the files."""

from datetime import date
from decimal import Decimal

import pytest

from core.imports.rejection import Faulty
from core.imports.revisions import latest_revision
from core.values.wording import say
from customers.models import IntervalDay, Reading
from regimes.co_creg import stored
from regimes.gt_cnee.rules.indexation import DUTIES
from tariffs import books, versions
from tests.acts import SHARED_DATA, load, needs_shared_data, refusal
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example


def real(path):
    return {"text": (SHARED_DATA / path).read_bytes(), "name": path.rpartition("/")[2]}


def without(file, *rows):
    lines = file["text"].splitlines(keepends=True)
    return file | {"text": b"".join(line for number, line in enumerate(lines, 1) if number not in rows)}


def value(utility, name, day, scope=""):
    found = books.parameters(utility, latest_revision()).at(name, scope, date.fromisoformat(day))
    return found and f"{found.value}"


def dial(meter):
    return {str(day): value for day, value in Reading.objects.filter(meter__serial=meter).values_list("date", "value")}


def feed(uom, power, readings, more=""):
    blocks = "".join(
        f"<IntervalReading><timePeriod><duration>{length}</duration><start>{start}</start></timePeriod>"
        f"<value>{used}</value></IntervalReading>"
        for start, length, used in readings
    )
    own = f"/UsagePoint/1/MeterReading/{uom}{len(more)}"
    kind = f"/ReadingType/{uom}{len(more)}"
    return (
        f'<entry><link rel="self" href="{own}"/><link rel="related" href="{kind}"/><MeterReading/></entry>'
        f'<entry><link rel="self" href="{kind}"/><ReadingType><uom>{uom}</uom>{more}'
        f"<powerOfTenMultiplier>{power}</powerOfTenMultiplier></ReadingType></entry>"
        f'<entry><link rel="self" href="{own}/IntervalBlock/1"/><IntervalBlock>{blocks}</IntervalBlock></entry>'
    )


def test_green_button_channels_are_scaled_and_joined_with_the_energy_sent_back(gt):
    distribution.user(gt, tariff="MTH", contracted_kw="20", metering="interval")
    midnight = 1391234400  # 1 February 2014 in Guatemala.
    channels = feed(72, 1, [(midnight, 900, 150)]) + feed(73, 0, [(midnight, 900, 400)])
    back = feed(72, 0, [(midnight, 900, 999)], "<flowDirection>19</flowDirection>")
    load("intervals", f"<feed>{back}{channels}</feed>", gt, options={"meter": "MU"})
    day = IntervalDay.objects.get()
    assert (day.date, day.kwh[0], day.kvarh[0]) == (date(2014, 2, 1), Decimal("1.5"), Decimal("0.4"))
    assert day.kwh_export[0] == Decimal("0.999")
    load("intervals", f"<feed>{feed(72, 0, [(midnight + 86400, 3600, 1)])}</feed>", gt, options={"meter": "MU"})
    assert IntervalDay.objects.latest("pk").step == 60
    two_hours = f"<feed>{feed(72, 0, [(midnight + 43200, 7200, 1)])}</feed>"
    assert "row 2, column «end»: an interval must" in refusal("intervals", two_hours, gt, options={"meter": "MU"})


def test_uses_count_on_or_back_from_a_reading_and_never_overlap(gas):
    load("contracts", gas_example.contract(meter_digits="3"), gas)
    load("readings", "meter,date,register,value\nMU,2020-03-01,m3,10", gas)
    header = "Medidor,Mes,Consumo (m³)\n"
    overlapping = "meter,start,end,quantity,unit\nMU,2019-12-01,2020-01-09,5,m3\nMU,2020-01-05,2020-02-01,5,m3"
    assert "row 3: it opens on 2020-01-05" in refusal("uses", overlapping, gas)
    assert "none on a day" in refusal("uses", "meter,start,end,quantity,unit\nMU,2020-02-20,2020-03-20,5,m3", gas)
    load("uses", header + "MU,mar-20,7\nMU,feb-20,25", gas)
    assert dial("MU") == {"2020-02-01": 985, "2020-03-01": 10, "2020-04-01": 17}
    assert "against the readings on record" in refusal("uses", header + "MU,2020-03,8", gas)
    assert "--unit" in refusal("uses", "meter,month,quantity\nMU,2020-04,8", gas)


def test_a_rate_kept_in_per_cent_takes_a_per_cent_sign(gas):
    load("parameters", "name,valid_from,value\ntiie,2024-01-01,11.5%\nvat,2024-01-01,8%", gas)
    assert (value(gas, "tiie", "2024-01-01"), value(gas, "vat", "2024-01-01")) == ("11.5", "0.08")


def test_the_daily_series_wins_in_an_export_that_has_both(gas):
    text = '"Banco de México"\n\n"Fecha","SF283","SF43783"\n29/12/2023,N/E,11.5035\n01/01/2024,11.5,N/E\n'
    load("parameters", text.encode("latin-1"), gas)
    assert value(gas, "tiie", "2024-01-01") == "11.5035"


def test_an_index_must_be_named_and_the_files_name_must_not_gainsay_it(co):
    text = '"Fecha";"Índice"\n"2030/01/31";150,5'
    assert "IPC or the IPP" in refusal("parameters", text, co)
    assert "IPC or the IPP" in refusal("parameters", text, co, name="ipp.csv", values={"name": "ipc"})
    load("parameters", text, co, values={"name": "ipp"})
    assert value(co, "ipp", "2030-01-01") == "150.5"


@needs_shared_data
def test_banxicos_files(gas):
    load("parameters", utility=gas, **real("indices/tiie_sie_export_monthly.csv"))
    assert (value(gas, "tiie", "1994-12-01"), value(gas, "tiie", "2026-03-01")) == (None, None)
    assert value(gas, "tiie", "2020-06-01") == "5.65"
    load("parameters", utility=gas, **real("indices/tiie28_daily_2023_2025.json"))
    assert value(gas, "tiie", "2023-01-03") == "10.7775"


@needs_shared_data
def test_banguats_rate_makes_no_versions_and_serves_the_indexation(gt):
    before = len(versions.versions_of(gt))
    batch = load("parameters", utility=gt, **real("indices/banguat_tcr_2020_2021.csv")).batch
    assert (batch.added, value(gt, "exchange_rate", "2020-01-02"), len(versions.versions_of(gt))) == (
        731,
        "7.6991",
        before,
    )
    given = dict.fromkeys(DUTIES, Decimal(0)) | {"IPC": 150, "Cuota": 1, "Dmax": 1}
    assert "no exchange rate for 2015-01-31" in say(
        distribution.adjust(gt, "half_yearly", date(2015, 2, 1), **given).faults[0]
    )
    load("parameters", "Fecha,TCR 1/\n31/1/2015,7.65", gt)
    assert distribution.adjust(gt, "half_yearly", date(2015, 2, 1), **given).given["TC"] == "7.65"


@needs_shared_data
def test_colombias_indices(co):
    for name in ("banrep_ipc_1954_2021.csv", "banrep_ipp_1999_2021.csv"):
        load("parameters", utility=co, **real(f"indices/{name}"))
    assert [value(co, "ipc", "1954-07-01"), value(co, "ipc", "2021-07-01"), value(co, "ipp", "1999-06-01")] == [
        "0.02631524466742",
        "109.13542",
        "43.87",
    ]
    batch = load("parameters", utility=co, **real("indices/dane_ipc_2003_2026.xlsx")).batch
    assert (batch.added + batch.changed, value(co, "ipc", "2004-03-01")) == (23 * 12 + 1, "54.71")


@needs_shared_data
def test_epms_file_is_refused_for_its_four_bad_rows_and_loads_without_them(co):
    file = real("co/epm_tarifas_2016_2021.csv")
    with pytest.raises(Faulty, match="no price of a kWh") as caught:
        load("unit_costs", utility=co, **file)
    assert {fault.row for fault in caught.value.faults} == {1044, 1715, 1809, 1811}
    assert load("unit_costs", utility=co, **without(file, 1044, 1715, 1809, 1811)).batch.added == 61 * 3
    level = stored.schedule(co, latest_revision())["1-OR"]
    june = level.of(date(2020, 6, 1))
    assert (june.parts["D"], june.applied, june.entered["E1"]) == tuple(map(Decimal, ("206.40", "567.36", "229.38")))
    # The band is `0-CS` in some months and `Rango 0 - CS` in the others.
    assert all(cost.entered["E2"] < cost.applied * Decimal("0.6") for cost in level.costs)


@needs_shared_data
def test_cfes_table_by_division(sur):
    batch = load("parameters", utility=sur, **real("mx/gdmth_by_division.md")).batch
    assert batch.added + batch.changed == 2 * (17 * 6 - 5)
    assert value(sur, "supplier_charge", "2024-06-01", "Bajio/GDMTH") == "362.60"


@needs_shared_data
def test_the_green_button_samples(gt, gas):
    distribution.user(gt, tariff="MTH", contracted_kw="20", metering="interval", start="2012-01-01")
    load("intervals", utility=gt, options={"meter": "MU"}, **real("meters/greenbutton_15min_14days.xml"))
    first = IntervalDay.objects.earliest("date")
    assert (first.date, first.kwh[92:94], first.estimated) == (
        date(2012, 2, 29),
        [Decimal("0.282"), Decimal("0.323")],
        [92],
    )
    assert sum(IntervalDay.objects.values_list("total", flat=True)) == Decimal("1391.666")

    load("contracts", gas_example.contract("G"), gas)
    file = real("meters/greenbutton_gas_billing.xml")
    assert "--calorific" in refusal("uses", utility=gas, options={"meter": "MG"}, **file)
    load("uses", utility=gas, options={"meter": "MG", "calorific": Decimal("0.04")}, **file)
    # 37 therms are 3.9027748 GJ.
    assert (dial("MG")["2021-05-26"], dial("MG")["2021-06-30"]) == (0, Decimal("97.56937"))


@needs_shared_data
def test_the_gas_series_load_through_a_mapping_once_their_bad_rows_are_out(gas):
    load("contracts", gas_example.contract("H", start="1999-01-01"), gas)
    file = real("meters/gas_household_mosaic.csv")
    mapped = {"columns": {"year": "end", "month": "end", "day": "end", "ccf": "quantity"}, "options": {"meter": "MH"}}
    assert (
        refusal("uses", utility=gas, **file, **mapped).count("row 118, column «month + day + year»: «2010-5-36»") == 1
    )
    load("uses", utility=gas, **without(file, 118), **mapped)
    assert dial("MH")["2000-01-28"] == round(164 * Decimal("2.8316846592"), 6)

    load("contracts", gas_example.contract("Y", start="2010-01-01", meter="1920"), gas)
    file = real("meters/gas_buildings_yale.csv")
    mapped = {"columns": {"building": "meter", "date": "month"}}
    assert "column «value»: -2 is less than" in refusal("uses", utility=gas, **file, **mapped)
    own = b"".join(line for line in file["text"].splitlines(True) if line.split(b",")[1] in (b"building", b"1920"))
    load("uses", own, gas, **mapped)
    # 2,813 CCF in some months, and 525 MCF in the others.
    assert round(dial("1920")["2015-12-01"], 3) == round(8063 * Decimal("2.8316846592"), 3)
