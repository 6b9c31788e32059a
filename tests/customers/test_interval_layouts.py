"""Interval files of every step and layout. The public files' totals were added up with awk."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings, strategies as st

from billing.documents.presentation import pdf_of
from billing.models import Document
from core.files.sheets import Sheet, workbook
from core.imports.revisions import latest_revision
from core.values.periods import Period
from customers.metering import estimates
from customers.metering.steps import STEPS, in_quarters
from customers.models import Contract, IntervalDay
from customers.selection import facts_of
from tests.acts import SHARED_DATA, amounts, held, load, needs_shared_data, person, refusal, run, text_of, words
from tests.regimes.custom.example import line, member, table, write

DAY = datetime.fromisoformat("2024-01-31")


@pytest.fixture
def meter(coop):
    """Its January is one day, billed at 1 a kWh and 1 a kW."""
    write(coop, line("energy", "kwh"), line("demand", "kw_max"))
    member(coop, start="2024-01-31", metering="interval", meter="M")
    return coop


def series(step, value, *, days=1, **more):
    starts = (DAY + timedelta(minutes=minute) for minute in range(0, 1440 * days, step))
    return [{"meter": "M", "start": f"{each:%Y-%m-%d %H:%M}", "kwh": value(each), **more} for each in starts]


def billed(utility):
    run(utility, "bill", "2024-01", on="2024-02-05")
    return amounts()


def stored(channel="kwh"):
    days = {(each.meter_id, each.date): getattr(each, channel) for each in IntervalDay.objects.order_by("pk")}
    return sum(value for values in days.values() for value in values if value is not None)


@pytest.mark.parametrize(
    ("step", "demand"),
    # 6 kW all day, and 3 kWh more in the interval from 10:00. At 10 minutes all of it falls in one quarter-hour.
    [(5, "18.00"), (10, "18.00"), (15, "18.00"), (30, "12.00"), (60, "9.00")],
)
def test_each_step_is_stored_as_it_is_and_its_demand_says_so(meter, english, step, demand):
    rows = series(step, lambda start: Decimal(step) / 10 + 3 * (f"{start:%H:%M}" == "10:00"))
    load("intervals", table(*rows), meter)
    day = IntervalDay.objects.get()
    assert (day.step, len(day.kwh), day.gaps) == (step, 1440 // step, 0)
    assert billed(meter) == {"energy": "147.00", "demand": demand}
    document = Document.objects.get()
    client = english(person("ana", meter, "analyst"))
    assert f"intervals of {step} minutes" in words(client.get(f"/documents/{document.pk}/lines/2/"))
    assert f"intervalos de {step} minutos" in text_of(pdf_of(document))
    assert run(meter, "verify").findings == []


@pytest.mark.parametrize("step", STEPS)
def test_a_mean_demand_becomes_exact_energy(meter, step):
    rows = [{"meter": "M", "end": DAY + timedelta(minutes=minute + step), "kw": 7} for minute in range(0, 1440, step)]
    load("intervals", table(*rows), meter)
    assert stored() == 168
    assert billed(meter) == {"energy": "168.00", "demand": "7.00"}


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sampled_from(STEPS), st.lists(st.decimals(0, 999, places=3), min_size=12, max_size=12))
def test_no_energy_is_lost_in_quarter_hours(step, values):
    assert sum(in_quarters(values, step)) == sum(values)


@pytest.mark.parametrize("step", [1, 20, 120, 1440])
def test_any_other_step_is_refused(meter, step):
    assert "must last 5, 10" in refusal("intervals", table(*series(step, lambda _: 1, days=1 + step // 100)), meter)


def test_a_correction_takes_the_meters_step_and_another_step_must_restate_the_day(meter):
    load("intervals", table(*series(60, lambda _: 4)), meter)
    load("intervals", "meter,start,kwh\nM,2024-01-31 10:00,5", meter)
    assert stored() == 97
    assert "on record in intervals of 60 minutes" in refusal("intervals", table(*series(15, lambda _: 2)[:8]), meter)
    load("intervals", table(*series(15, lambda _: 2)), meter)
    load("intervals", "meter,start,kwh\nM,2024-01-31 10:00,3\nM,2024-01-31 11:00,3\nM,2024-01-31 12:00,3", meter)
    assert (IntervalDay.objects.latest("pk").step, stored()) == (15, 195)


def test_a_missing_hour_holds_the_bill_and_is_estimated_as_an_hour(meter):
    rows = series(60, lambda start: "" if start == DAY.replace(hour=9) else start.hour, days=2, kwh_export=1)
    load("intervals", table(*rows), meter)
    assert billed(meter) == {}
    assert "Intervals missing: 1" in held(meter)["U"]
    (facts,) = facts_of(Contract.objects.all())
    span = Period(date(2024, 1, 31), date(2024, 2, 1))
    filled = estimates.estimated_intervals(facts, span, time_zone=meter.time_zone, revision=latest_revision())
    load("intervals", table(*filled), meter)
    assert billed(meter) == {"energy": "276.00", "demand": "23.00"}


def test_exports_and_capacitive_energy_reach_the_rows(meter):
    write(meter, line("sent", "kwh_export"), line("night", "kwh_export[noche]"), line("leading", "kvarh_capacitive"))
    load("bands", "tariff,valid_from,days,start,band\nT,2024-01-01,all,00:00,noche\nT,2024-01-01,all,06:00,dia", meter)
    load("intervals", table(*series(30, lambda _: 1, kvarh="-0.5")), meter)
    assert billed(meter) == {}
    load(
        "intervals", table(*({"meter": "M", "start": row["start"], "kwh_export": 2} for row in series(30, str))), meter
    )
    assert billed(meter) == {"energy": "48.00", "demand": "2.00", "sent": "96.00", "night": "24.00", "leading": "24.00"}


@pytest.mark.parametrize(
    "headings",
    [
        list(range(24)),
        [f"H{hour}" for hour in range(1, 25)],
        [f"{hour:02}:00" for hour in range(24)],
        [f"{hour % 24:02}:00" for hour in range(1, 25)],
        [f"{hour}:00 - {hour + 1}:00" for hour in range(24)],
        [f"Hora {hour}" for hour in range(1, 26)],
    ],
)
def test_a_row_a_day(meter, headings):
    header = ["Medidor", "Fecha", "Canal", *map(str, headings), "Total"]
    spare = [None] * (len(headings) - 24)
    rows = [["M", DAY.date(), "Activa", *range(24), *spare, 276], ["M", DAY.date(), "Exportada", *[2] * 24, *spare, 48]]
    load("intervals", workbook([Sheet("Matriz", header, rows)]), meter, name="matriz.xlsx")
    day = IntervalDay.objects.get()
    assert (day.step, day.kwh, sum(day.kwh_export)) == (60, list(range(24)), 48)


def test_a_column_a_meter(meter):
    member(meter, "V", start="2024-01-31", metering="interval", meter="N")
    rows = [{"inicio": row["start"], "M": 1, "N (Wh)": 2000, "Temperatura": 20} for row in series(60, str)]
    outcome = load("intervals", table(*rows), meter)
    assert dict(IntervalDay.objects.values_list("meter__serial", "total")) == {"M": 24, "N": 48}
    assert "Temperatura" in str(outcome.batch.warnings)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Entregada,1,kWh", "does not say if it is energy taken"),
        ("Import,1,", "its unit is not known"),
        ("Import,-1,kWh", "less than the minimum"),
        ("Import,1,kWh\nM,2024-01-31 00:00,Consumo,2,kWh", "repeats row 2"),
    ],
)
def test_a_mixed_row_that_could_be_misread_is_refused(meter, rows, cause):
    assert cause in refusal("intervals", f"meter,start,register,value,unit\nM,2024-01-31 00:00,{rows}", meter)


def test_a_status_marks_a_value_as_estimated_or_missing(meter):
    rows = ("00:00,1,Estimated", "00:15,9,Invalid", "00:30,,No consumption", "00:45,2,Read")
    load("intervals", "meter,start,kwh,quality\n" + "\n".join(f"M,2024-01-31 {row}" for row in rows), meter)
    day = IntervalDay.objects.get()
    assert (day.kwh[:4], day.estimated) == ([1, None, 0, 2], [0])


def test_dials_are_read_as_such_when_that_is_stated(meter):
    rows = series(60, lambda start: 500 + 3 * (start - DAY) // timedelta(hours=1), days=2)[:25]
    load("intervals", table(*rows), meter, options={"values": "dial"})
    assert billed(meter) == {"energy": "72.00", "demand": "3.00"}


@pytest.mark.parametrize("absent", ["", 0])
def test_both_meters_count_on_the_day_of_a_swap(meter, absent):
    load("contracts", "contract,customer,tax_id,tariff,start\nU,Socia,CF,T,2024-01-30", meter)
    load("meters", "contract,meter,installed\nU,N,2024-01-31", meter)
    eve = [row | {"start": row["start"].replace("-31", "-30")} for row in series(60, lambda _: 4)]
    old = series(60, lambda start: 4 if start.hour < 11 else 1 if start.hour == 11 else absent)
    new = series(15, lambda start: 1 if f"{start:%H:%M}" > "11:00" else absent, meter="N")
    load("intervals", table(*eve, *old, *new), meter)
    assert billed(meter)["energy"] == "192.00"


def test_a_demand_ten_times_the_contracted_holds_the_bill(meter):
    member(meter, start="2024-01-31", metering="interval", meter="M", contracted_kw=5)
    load("intervals", table(*series(15, lambda _: 13)), meter)
    assert billed(meter) == {}
    assert "5 kW are contracted" in held(meter)["U"]


@needs_shared_data
@pytest.mark.parametrize(
    ("name", "step", "totals"),
    [
        ("ion_30min", 30, ("5165.489892", "299.582568", "109.898842", "2600.661281")),
        ("row_a_day", 15, ("34.129", 0, 0, 0)),
        ("mixed_registers", 15, ("7.958", 0, "0.034", 0)),
        ("cumulative", 15, ("45.290", 0, "30.449", 0)),
    ],
)
def test_real_exports(coop, name, step, totals):
    serial = "1SAG1234567890"
    write(coop, line("energy", "kwh"))
    member(coop, start="2016-01-01", metering="interval", meter=serial)
    load("intervals", (SHARED_DATA / f"meters/{name}.csv").read_bytes(), coop, options={"meter": serial})
    assert set(IntervalDay.objects.values_list("step", flat=True)) == {step}
    assert [stored(each) for each in ("kwh", "kvarh", "kwh_export", "kvarh_capacitive")] == list(map(Decimal, totals))


def across(*before):
    hours = ",".join(f"H{hour}" for hour in range(1, 25))
    return f"{','.join(name for name, _ in before)},{hours}\n{','.join(value for _, value in before)}" + ",4" * 24


@pytest.mark.parametrize("register", ["Activa recibida", "kWh generados", "Entregada punta", "Energía del día salida"])
def test_a_register_whose_direction_is_in_doubt_is_never_stored_as_use(meter, register):
    content = across(("medidor", "M"), ("fecha", "2024-01-31"), ("canal", register))

    assert "does not say if it is energy taken" in refusal("intervals", content, meter)


@pytest.mark.parametrize(("register", "kwh"), [("kWh", 96), ("Demanda kW", 96), ("Wh", Decimal("0.096"))])
def test_a_row_a_day_takes_its_unit_from_its_register(meter, register, kwh):
    load("intervals", across(("medidor", "M"), ("fecha", "2024-01-31"), ("canal", register)), meter)

    assert stored() == kwh


def test_a_title_that_says_exported_leaves_what_was_taken_alone(meter):
    day = across(("medidor", "M"), ("fecha", "2024-01-31"))

    load("intervals", day, meter)
    load("intervals", "Energía exportada (kWh)\n" + day.replace(",4", ",1"), meter)

    assert (stored(), stored("kwh_export")) == (96, 24)


def test_a_rates_energy_and_demand_are_not_added_together(meter):
    rows = [{**each, "canal": name} for name in ("Consumo punta", "Demanda punta") for each in series(60, lambda _: 2)]

    load("intervals", table(*rows), meter)

    assert stored() == 48


def test_correcting_a_signed_reactive_value_clears_its_capacitive_energy(meter):
    for kvarh in (-5, 1):
        load("intervals", table(*series(60, lambda _: 2, kvarh=kvarh)), meter)

    assert (stored("kvarh"), stored("kvarh_capacitive")) == (24, 0)
